using System;
using System.Collections.Generic;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // The chip's virtual time, in picoseconds since power-on. The core moves it, within what Renode grants.
    // Whoever touches a model from another thread locks it.
    public sealed class Timeline
    {
        public const double PsPerSecond = 1e12;
        public const long Never = long.MaxValue;

        public long NowPs { get; private set; }

        public long NextPs => armed.Count == 0 ? Never : armed[0].DuePs;

        public event Action<long> Scheduled;

        // An access is then the DMAC's, and time stands still for it.
        public bool IsRinging { get; private set; }

        // Rings what is due, in order of time and then of setting.
        public void AdvanceTo(long timePs)
        {
            if(IsRinging)
            {
                return;
            }
            while(armed.Count > 0 && armed[0].DuePs <= timePs)
            {
                var alarm = armed[0];
                armed.RemoveAt(0);
                NowPs = Math.Max(NowPs, alarm.DuePs);
                alarm.DuePs = Never;
                IsRinging = true;
                alarm.Ring();
                IsRinging = false;
            }
            NowPs = Math.Max(NowPs, timePs);
        }

        private readonly List<Alarm> armed = new List<Alarm>();

        public sealed class Alarm
        {
            public Alarm(Timeline timeline, Action ring)
            {
                this.timeline = timeline;
                Ring = ring;
            }

            public long DuePs { get; internal set; } = Never;

            public bool Armed => DuePs != Never;

            public void At(long timePs)
            {
                Cancel();
                DuePs = timePs;
                var place = timeline.armed.Count;
                while(place > 0 && timeline.armed[place - 1].DuePs > timePs)
                {
                    place--;
                }
                timeline.armed.Insert(place, this);
                timeline.Scheduled?.Invoke(timePs);
            }

            // A clock that does not run never gets there.
            public void AfterPeriods(double periods, double hz)
            {
                if(hz > 0)
                {
                    At(timeline.NowPs + (long)Math.Round(periods * PsPerSecond / hz));
                }
                else
                {
                    Cancel();
                }
            }

            public void Cancel()
            {
                if(Armed)
                {
                    timeline.armed.Remove(this);
                    DuePs = Never;
                }
            }

            internal readonly Action Ring;

            private readonly Timeline timeline;
        }
    }
}
