using System;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Counts a clock's ticks from a fixed start, so that rounding never adds up to drift.
    public sealed class Ticks
    {
        public Ticks(Timeline timeline)
        {
            this.timeline = timeline;
        }

        public double Hz { get; private set; }

        public void Restart(double hz)
        {
            Hz = hz;
            startPs = timeline.NowPs;
            taken = 0;
        }

        // The ticks since the last call.
        public long Take()
        {
            if(Hz <= 0)
            {
                return 0;
            }
            var count = Math.Max(0, (long)((timeline.NowPs - startPs) * Hz / Timeline.PsPerSecond) - taken - 1);
            while(TimeOf(count + 1) <= timeline.NowPs)
            {
                count++;
            }
            taken += count;
            return count;
        }

        public long DurationPs(long count) => Hz > 0 ? (long)Math.Round(count * (Timeline.PsPerSecond / Hz)) : 0;

        // Sets the alarm to `count` ticks after the last one taken.
        public void Schedule(Timeline.Alarm alarm, long count)
        {
            var duePs = TimeOf(count);
            if(duePs == Timeline.Never)
            {
                alarm.Cancel();
            }
            else if(duePs != alarm.DuePs)
            {
                alarm.At(duePs);
            }
        }

        public long TimeOf(long count)
        {
            return Hz <= 0 || count / Hz > FarthestSeconds ? Timeline.Never : startPs + DurationPs(taken + count);
        }

        // For a counter that is at `position` of its lap. The pulse begins at `rise`.
        public Pwm PwmOf(long position, long rise, long high, long lap, bool isInverted)
        {
            var tickPs = Hz > 0 ? Timeline.PsPerSecond / Hz : 0;
            var originPs = Hz > 0 ? TimeOf(-position) : 0;
            return isInverted ? new Pwm(originPs, tickPs, rise + high, lap - high, lap) : new Pwm(originPs, tickPs, rise, high, lap);
        }

        // Picoseconds overflow after 106 days.
        private const double FarthestSeconds = 4e6;

        private long startPs;
        private long taken;

        private readonly Timeline timeline;
    }
}
