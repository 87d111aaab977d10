using System;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // What a timer puts on a pin: from the origin on, one pulse in each period. Times are picoseconds.
    public sealed class Pwm
    {
        // In ticks. `origin` is the time of a lap's first tick.
        public Pwm(long originPs, double tickPs, long rise, long high, long lap)
        {
            high = Math.Max(0, Math.Min(high, lap));
            IsSteady = high == 0 || high == lap || tickPs <= 0;
            isHighIfSteady = high == lap || high > 0 && rise == 0;
            OriginPs = originPs;
            RisePs = rise % lap * tickPs;
            HighPs = high * tickPs;
            PeriodPs = lap * tickPs;
        }

        public static Pwm Steady(bool level) => new Pwm(0, 0, 0, level ? 1 : 0, 1);

        public readonly long OriginPs;
        public readonly double RisePs, HighPs, PeriodPs;
        public readonly bool IsSteady;

        public bool LevelAt(long timePs) => IsSteady ? isHighIfSteady : SinceRisePs(timePs) < HighPs;

        public long NextEdgePs(long timePs)
        {
            if(IsSteady)
            {
                return Timeline.Never;
            }
            var sincePs = SinceRisePs(timePs);
            return timePs + (long)Math.Ceiling((sincePs < HighPs ? HighPs : PeriodPs) - sincePs + SlackPs);
        }

        // Whole periods later it is the same.
        public bool IsLike(Pwm other)
        {
            if(other == null || IsSteady || other.IsSteady)
            {
                return other != null && IsSteady == other.IsSteady && isHighIfSteady == other.isHighIfSteady;
            }
            return RisePs == other.RisePs && HighPs == other.HighPs && PeriodPs == other.PeriodPs
                && Math.Abs(Math.IEEERemainder(OriginPs - other.OriginPs, PeriodPs)) < SlackPs;
        }

        private double SinceRisePs(long timePs) => (timePs - OriginPs - RisePs + SlackPs + PeriodPs) % PeriodPs;

        private const double SlackPs = 10;

        private readonly bool isHighIfSteady;
    }
}
