using System;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // The core's 24-bit timer, on the CPU clock. ARMv6-M Architecture Reference Manual, B3.3.
    public sealed class SysTick
    {
        public const int Exception = 15;

        public SysTick(Timeline timeline, Action request)
        {
            this.timeline = timeline;
            this.request = request;
            ticks = new Ticks(timeline);
            alarm = new Timeline.Alarm(timeline, () =>
            {
                CatchUp();
                Schedule();
            });
        }

        // The period of its interrupt requests; 0 if it makes none.
        public long PeriodPs => Counting && (control & TickInt) != 0 ? ticks.DurationPs(reload + 1) : 0;

        // Of the request that has not been taken up yet. Whoever follows the handlers clears it.
        public long? RequestedPs { get; set; }

        internal void Reset()
        {
            control = reload = current = 0;
            RequestedPs = null;
            alarm.Cancel();
        }

        internal void SetClock(double hz)
        {
            CatchUp();
            ticks.Restart(hz);
            Schedule();
        }

        internal uint Read(long offset)
        {
            CatchUp();
            switch(offset)
            {
            case Csr:
                var value = control | ProcessorClock;
                control &= ~CountFlag;
                return value;
            case Rvr:
                return reload;
            case Cvr:
                return current;
            default:
                return NoReference;
            }
        }

        internal long SteadyUntilPs(long offset) =>
            Counting ? ticks.TimeOf(offset == Csr ? TicksToZero : 1) : Timeline.Never;

        internal void Write(long offset, uint value)
        {
            CatchUp();
            switch(offset)
            {
            case Csr:
                control = control & CountFlag | value & (Enable | TickInt);
                break;
            case Rvr:
                reload = value & 0xFFFFFF;
                break;
            case Cvr:
                current = 0;
                control &= ~CountFlag;
                break;
            }
            Schedule();
        }

        private bool Counting => (control & Enable) != 0 && (current != 0 || reload != 0);

        private long TicksToZero => current != 0 ? current : reload + 1;

        private void CatchUp()
        {
            var passed = ticks.Take();
            if(!Counting || passed == 0)
            {
                return;
            }
            if(passed < TicksToZero)
            {
                current = (uint)(TicksToZero - passed);
                return;
            }
            var past = (passed - TicksToZero) % (reload + 1);
            current = past == 0 ? 0 : (uint)(reload + 1 - past);
            control |= CountFlag;
            if((control & TickInt) != 0)
            {
                RequestedPs = RequestedPs ?? timeline.NowPs;
                request();
            }
        }

        private void Schedule()
        {
            if(Counting && (control & TickInt) != 0)
            {
                ticks.Schedule(alarm, TicksToZero);
            }
            else
            {
                alarm.Cancel();
            }
        }

        private const long Csr = 0x10;
        private const long Rvr = 0x14;
        private const long Cvr = 0x18;
        private const uint Enable = 1;
        private const uint TickInt = 2;
        private const uint ProcessorClock = 4;
        private const uint CountFlag = 1 << 16;
        private const uint NoReference = 0x80000000;

        private uint control;
        private uint reload;
        private uint current;

        private readonly Timeline timeline;
        private readonly Action request;
        private readonly Ticks ticks;
        private readonly Timeline.Alarm alarm;
    }
}
