using System;
using System.Globalization;
using System.IO;

using Antmicro.Migrant;
using Antmicro.Renode.Exceptions;
using Antmicro.Renode.Logging;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // The two 12-bit DAC channels. Each code written is logged with its virtual time.
    public sealed partial class Dac : ClockedModel, IDisposable
    {
        public Dac(Chip chip) : base(chip, "DAC", 76)
        {
            DefineControl(8, 0x03, 0x08);
            ctrlb = Define("CTRLB", 0x01, 8, 0x07).EnableProtected().Unmodelled(0x01, "differential output");
            evctrl = Define("EVCTRL", 0x02, 8, 0x3F).EnableProtected();
            DefineInterrupts(0x04, 8, 1, 0x0F, 0x0F);
            status = Define("STATUS", 0x07, 8);
            DefineChannel(0);
            DefineChannel(1);
            Define("DBGCTRL", 0x18, 8, 0x01);
        }

        // The channel and the code.
        public event Action<int, int> Written;

        // The channel has stopped driving its pin.
        public event Action<int> Released;

        public int Code(int channel) => codes[channel];

        // From now on, one row of `time_s,channel,code` for each write; time zero is power-on.
        public void LogToFile(string path)
        {
            lock(chip.Timeline)
            {
                Dispose();
                try
                {
                    file = new StreamWriter(path) { AutoFlush = true, NewLine = "\n" };
                }
                catch(Exception error) when(error is IOException || error is UnauthorizedAccessException)
                {
                    throw new RecoverableException($"Cannot write {path}: {error.Message}");
                }
                file.WriteLine("time_s,channel,code");
            }
        }

        public void Dispose()
        {
            file?.Dispose();
            file = null;
        }

        public override void Reset()
        {
            base.Reset();
            for(var channel = 0; channel < 2; channel++)
            {
                Release(channel);
                waiting[channel] = buffered[channel] = null;
            }
        }

        internal override void EnterDeepSleep(bool powerOff)
        {
            for(var channel = 0; channel < 2; channel++)
            {
                if(powerOff || !dacctrl[channel][Runstdby])
                {
                    Release(channel);
                }
            }
        }

        internal double OutputMicrovolts(int channel)
        {
            return status[Ready0 + channel] ? ReferenceMicrovolts * codes[channel] / 4095 : 0;
        }

        internal override void PinsChanged()
        {
            for(var channel = 0; channel < 2; channel++)
            {
                if(!IsConnected(channel))
                {
                    LetGo(channel);
                }
                else if(holds[channel] && !drives[channel])
                {
                    Drive(channel);
                }
            }
        }

        protected override double ClockHz => chip.Gclk.ChannelHz(32);

        protected override void RunningChanged()
        {
            status.Value = 0;
            for(var channel = 0; channel < 2; channel++)
            {
                status[Ready0 + channel] = Running && dacctrl[channel][ChannelEnable];
                MoveOn(channel);
                if(!status[Ready0 + channel])
                {
                    Release(channel);
                }
                else if(waiting[channel].HasValue)
                {
                    Output(channel, waiting[channel].Value);
                }
            }
        }

        private double ReferenceMicrovolts =>
            ctrlb.Field(1, 2) == InternalReference ? chip.Supc.ReferenceMicrovolts
            : ctrlb.Field(1, 2) == SupplyReference ? chip.SupplyMicrovolts
            : Pinout.ReferenceMicrovolts(chip, Pinout.Vrefa);

        private bool IsConnected(int channel) => Pinout.CarriesDac(chip, channel) && ReferenceMicrovolts > 0;

        private void Release(int channel)
        {
            codes[channel] = 0;
            holds[channel] = false;
            LetGo(channel);
        }

        private void LetGo(int channel)
        {
            if(drives[channel])
            {
                drives[channel] = false;
                Released?.Invoke(channel);
            }
        }

        private void DefineChannel(int channel)
        {
            dacctrl[channel] = Define($"DACCTRL{channel}", 0x0C + 2 * channel, 16, 0xFCF).EnableProtected()
                .Unmodelled(0x80, "dithering");
            var converted = NewAlarm(() => status[Eoc0 + channel] = status[Ready0 + channel]);
            var movedOn = NewAlarm(() => MoveOn(channel));
            Define($"DATA{channel}", 0x10 + 2 * channel, 16).OnWrite(Synchronised(2 + channel)).OnWrite(value =>
            {
                status[Eoc0 + channel] = intflag[Empty0 + channel] = false;
                movedOn.AfterPeriods(PeriodsBetweenConversions, ClockHz);
                converted.AfterPeriods(ConversionPeriods, ClockHz);
                Output(channel, CodeOf(channel, value));
            });
            Define($"DATABUF{channel}", 0x14 + 2 * channel, 16).OnWrite(Synchronised(4 + channel)).OnWrite(value =>
            {
                buffered[channel] = CodeOf(channel, value);
                intflag[Empty0 + channel] = false;
            });
            chip.HeldTriggers[38 + channel] = () => intflag[Empty0 + channel];
            TakeEvents(35 + channel, level =>
            {
                if(status[Ready0 + channel] && evctrl[channel] && level != evctrl[Invei0 + channel])
                {
                    intflag[channel] |= !buffered[channel].HasValue;
                    if(buffered[channel].HasValue)
                    {
                        Output(channel, buffered[channel].Value);
                        buffered[channel] = null;
                        MoveOn(channel);
                    }
                }
            });
        }

        private int CodeOf(int channel, uint value) => (int)(dacctrl[channel][Leftadj] ? value >> 4 : value & 0xFFF);

        private void MoveOn(int channel)
        {
            if(status[Ready0 + channel] && !buffered[channel].HasValue)
            {
                intflag[Empty0 + channel] = true;
                if(evctrl[Empty0 + channel])
                {
                    chip.Evsys.Pulse(73 + channel);
                }
            }
        }

        private void Output(int channel, int code)
        {
            if(!Enabled || !dacctrl[channel][ChannelEnable] || ClockHz <= 0)
            {
                waiting[channel] = code;
                Mistake($"DAC.DATA{channel} was written but does not reach the pin: the channel is off or has no clock");
                return;
            }
            waiting[channel] = null;
            holds[channel] = true;
            codes[channel] = code;
            if(IsConnected(channel))
            {
                Drive(channel);
            }
        }

        private void Drive(int channel)
        {
            var code = codes[channel];
            drives[channel] = true;
            Written?.Invoke(channel, code);
            this.Log(LogLevel.Debug, "DAC{0} = {1} at {2} ps", channel, code, NowPs);
            file?.WriteLine(string.Format(CultureInfo.InvariantCulture, "{0:F9},{1},{2}",
                NowPs / Timeline.PsPerSecond, channel, code));
        }

        private const int Leftadj = 0;
        private const int ChannelEnable = 1;
        private const int Runstdby = 6;
        private const int Ready0 = 0;
        private const int Eoc0 = 2;
        private const int Empty0 = 2;
        private const int Invei0 = 4;
        private const int SupplyReference = 1;
        private const int InternalReference = 3;
        private const int ConversionPeriods = 24;
        private const int PeriodsBetweenConversions = 12;

        // A snapshot cannot hold a file, so one that is loaded logs nothing until it is told to.
        [Transient]
        private StreamWriter file;

        private readonly int[] codes = new int[2];
        private readonly bool[] holds = new bool[2];
        private readonly bool[] drives = new bool[2];
        private readonly int?[] waiting = new int?[2]; // Written while the channel was off.
        private readonly Register[] dacctrl = new Register[2];
        private readonly int?[] buffered = new int?[2];
        private readonly Register ctrlb, evctrl, status;
    }
}
