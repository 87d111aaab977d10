using System;
using System.Collections.Generic;
using System.Linq;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // One recording for all the pins that carry a signal, or else one for each of some pins.
    public sealed class FedSignals
    {
        public const int AllPins = -1;

        // Time zero: the start of the first conversion after they were fed. -1 until then.
        public long StartPs = -1;

        public bool ByConversion { get; private set; }

        public bool IsFed => recordings.Count > 0;

        public bool IsByPin => IsFed && !recordings.ContainsKey(AllPins);

        public IEnumerable<int> Pins => recordings.Keys;

        public bool HasOwn(int pin) => recordings.ContainsKey(pin);

        public void Clear() => recordings.Clear();

        public void Feed(int pin, Recording recording, bool byConversion)
        {
            if(pin == AllPins || !IsByPin)
            {
                Clear();
            }
            recordings[pin] = recording;
            ByConversion = byConversion;
            StartPs = -1;
            taken.Clear();
        }

        // Each pin's voltage. The front end is biased from the supply, so a signal rides on half of it.
        public Func<int, double> At(long timePs, double supplyMicrovolts) => pin =>
        {
            var source = IsByPin ? pin : AllPins;
            Recording recording;
            if(!recordings.TryGetValue(source, out recording))
            {
                return supplyMicrovolts / 2;
            }
            var fed = ByConversion ? recording[Taken(source)] : recording.At(timePs - StartPs);
            return Math.Max(0, Math.Min(fed + (supplyMicrovolts - 3300000) / 2, supplyMicrovolts));
        };

        // Those of `Pins` that move an input.
        public int[] SeenBy(Func<Func<int, double>, double> input, double supplyMicrovolts)
        {
            var sources = IsByPin ? Pins : new[] { AllPins };
            Func<int, double, double> swung = (source, level) =>
                input(pin => source == AllPins || pin == source ? level : supplyMicrovolts / 2);
            return sources.Where(source => swung(source, 0) != swung(source, supplyMicrovolts)).ToArray();
        }

        public void MoveOn(int source) => taken[source] = Taken(source) + 1;

        private long Taken(int source) => taken.ContainsKey(source) ? taken[source] : 0;

        private readonly Dictionary<int, Recording> recordings = new Dictionary<int, Recording>();
        private readonly Dictionary<int, long> taken = new Dictionary<int, long>();
    }
}
