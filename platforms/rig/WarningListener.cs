using System;
using System.Collections.Generic;

using Antmicro.Renode.Logging;

// Releases after 1.16.1 pass a Logger.TimestampType to each backend. Before them, the name means this instead.
public enum TimestampType
{
}

namespace Antmicro.Renode.Emgrig
{
    using static Antmicro.Renode.Logging.Logger;

    // A log backend that hands on each warning and error, after the name of the machine that it is from, if any.
    public sealed class WarningListener : ILoggerBackend
    {
        public WarningListener(Action<string, string> warned)
        {
            this.warned = warned;
        }

        public bool IsControllable => false;

        public void Log(LogEntry entry)
        {
            if(entry.Type >= LogLevel.Warning)
            {
                warned(entry.MachineName, entry.Message);
            }
        }

        public void Log(LogEntry entry, TimestampType timestampType) => Log(entry);

        public LogLevel GetLogLevel() => LogLevel.Warning;

        public IDictionary<int, LogLevel> GetCustomLogLevels() => new Dictionary<int, LogLevel>();

        public void SetLogLevel(LogLevel level, int sourceId = -1) { }

        public void Reset() { }

        public void Flush() { }

        public void Dispose() { }

        private readonly Action<string, string> warned;
    }
}
