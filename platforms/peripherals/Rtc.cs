using System;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // The real-time counter, with 32 bits or as a 24-hour calendar.
    public sealed partial class Rtc : ClockedModel
    {
        public Rtc(Chip chip) : base(chip, "RTC", 8)
        {
            DefineControl(16, 0x8FCF, 0x10);
            ctrla.EnableProtected(0x0FCC).Unmodelled(0x44, "the 16-bit mode or a 12-hour clock");
            Define("EVCTRL", 0x04, 32, 0x81FF).EnableProtected().Unmodelled(0x81FF, "events");
            DefineInterrupts(0x08, 16, 2, 0x81FF, 0x81FF);
            intenset.Unmodelled(0xFF, "periodic interrupts");
            Define("DBGCTRL", 0x0E, 8, 0x01);
            Define("FREQCORR", 0x14, 8, 0xFF).Unmodelled(0x7F, "frequency correction");
            count = Define("COUNT", 0x18, 32, 0xFFFFFFFF).OnWrite(Synchronised(3));
            comp = Define("COMP0", 0x20, 32, 0xFFFFFFFF).OnWrite(Synchronised(5));
            mask = Define("MASK0", 0x24, 8, 0x07).OnWrite(Synchronised(11));
            for(var i = 0; i < 4; i++)
            {
                Define($"GP{i}", 0x40 + 4 * i, 32, 0xFFFFFFFF);
            }
            ticks = new Ticks(chip.Timeline);
            nextEvent = NewAlarm(ClocksChanged);
        }

        public override void Reset()
        {
            base.Reset();
            ticks.Restart(0);
        }

        internal override bool InBackupDomain => true;

        internal override void ClocksChanged()
        {
            base.ClocksChanged();
            BeforeAccess();
            AfterWrite();
        }

        protected override double ClockHz => chip.Osc32kctrl.RtcHz;

        protected override void BeforeAccess()
        {
            for(var left = ticks.Take(); left > 0;)
            {
                var step = Math.Min(left, TicksToEvent);
                var matched = ctrla[Calendar] ? AlarmMatches : step == TicksToMatch;
                var next = ctrla[Calendar] ? SecondAfter(count.Value) : (uint)(count.Value + step);
                var cleared = matched && ctrla[Matchclr];
                intflag[Cmp0] |= matched;
                intflag[Ovf] |= cleared || next == (ctrla[Calendar] ? FirstDay : 0);
                count.Value = cleared ? 0 : next;
                left -= step;
            }
        }

        protected override void AfterWrite()
        {
            var hz = Running ? ClockHz / (1 << Math.Max(ctrla.Field(8, 4) - 1, 0)) : 0;
            if(hz != ticks.Hz)
            {
                ticks.Restart(hz);
            }
            ticks.Schedule(nextEvent, TicksToEvent);
        }

        protected override long SteadyUntilPs(Register register) =>
            register == count ? ticks.TimeOf(1) : Timeline.Never;

        private long TicksToMatch => (long)unchecked(comp.Value - count.Value) + 1;

        private long TicksToEvent => ctrla[Calendar] ? 1 : Math.Min(TicksToMatch, (1L << 32) - count.Value);

        private bool AlarmMatches =>
            mask.Value != 0 && (count.Value ^ comp.Value) << 32 - FieldEnds[Math.Min(mask.Value, 6) - 1] == 0;

        // Each field carries into the next. Every fourth year is a leap year.
        private static uint SecondAfter(uint clock)
        {
            var month = Math.Max(1, Math.Min((int)(clock >> 22 & 0xF), 12));
            var last = new[] { 59, 59, 23, DateTime.DaysInMonth(2000 + (int)(clock >> 26), month), 12, 63 };
            for(int field = 0, start = 0; field < last.Length; start = FieldEnds[field++])
            {
                var bits = (1u << FieldEnds[field] - start) - 1 << start;
                if((clock & bits) >> start < last[field])
                {
                    return clock + (1u << start);
                }
                clock = clock & ~bits | FirstDay & bits;
            }
            return clock;
        }

        private const uint FirstDay = 1 << 22 | 1 << 17;
        private const int Calendar = 3;
        private const int Matchclr = 7;
        private const int Cmp0 = 8;
        private const int Ovf = 15;

        // Of CLOCK's second, minute, hour, day, month and year.
        private static readonly int[] FieldEnds = { 6, 12, 17, 22, 26, 32 };

        private readonly Register count, comp, mask;
        private readonly Ticks ticks;
        private readonly Timeline.Alarm nextEvent;
    }
}
