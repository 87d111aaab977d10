using System;
using System.Collections.Generic;
using System.Linq;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Which pins carry which signals, and what the board's wiring lets through. PAn is pin n, PBn is 32 + n.
    // With no wiring, everything gets through whatever the multiplexers say.
    public static class Pinout
    {
        public const int Vrefa = 3, Vrefb = 4, Nmi = 8;

        public static readonly int[] AdcInputs =
            { 2, 3, 40, 41, 4, 5, 6, 7, 32, 33, 34, 35, 36, 37, 38, 39, 8, 9, 10, 11 };
        public static readonly int[] DacOutputs = { 2, 5 };
        public static readonly int[] PlusInputs = { 6, 41, 5 };
        public static readonly int[] MinusInputs = { 2, 37, 38 };

        // `fed` is the fed voltage of each pin. An open pin reads 0.
        internal static double Microvolts(Chip chip, int pin, Func<int, double> fed, bool isNegative = false)
        {
            if(chip.Wiring == null)
            {
                var signals = chip.All<Adc>().Single().Fed;
                return signals.HasOwn(pin) ? fed(pin) : isNegative ? chip.SupplyMicrovolts / 2 : signals.IsByPin ? 0 : fed(pin);
            }
            if(chip.Port.Function(pin) != Analog)
            {
                return 0;
            }
            if(chip.Wiring.SignalPins.Contains(pin))
            {
                return fed(pin);
            }
            if(chip.Wiring.HeldMicrovolts.ContainsKey(pin))
            {
                return HeldMicrovolts(chip, pin);
            }
            return DacOutputs.Contains(pin) ? chip.All<Dac>().Single().OutputMicrovolts(pin == DacOutputs[0] ? 0 : 1) : 0;
        }

        internal static double ReferenceMicrovolts(Chip chip, int pin)
        {
            if(chip.Wiring == null)
            {
                return chip.SupplyMicrovolts;
            }
            return chip.Port.Function(pin) == Analog ? HeldMicrovolts(chip, pin) : 0;
        }

        internal static bool CarriesDac(Chip chip, int channel)
        {
            var pin = DacOutputs[channel];
            return chip.Wiring == null || chip.Wiring.DrivePins.Contains(pin) && chip.Port.Function(pin) == Analog;
        }

        // Whether the multiplexer has given that pin to the SERCOM's pad.
        internal static bool CarriesPad(Chip chip, int sercom, int pad, int pin)
        {
            return pin >= 0
                && PadSets.Any(set => set[0] == sercom && set[2 + pad] == pin && set[1] == chip.Port.Function(pin));
        }

        // The pins that can carry a timer's output, each with the function for that.
        internal static IEnumerable<KeyValuePair<int, int>> PinsOf(string timer, int output)
        {
            var table = TimerOutputs[timer];
            for(var i = 0; i < table.Length; i += 3)
            {
                if(table[i] == output)
                {
                    yield return new KeyValuePair<int, int>(table[i + 1], table[i + 2]);
                }
            }
        }

        internal static int ExternalInterrupt(int pin) => pin == 24 ? 12 : pin == 25 ? 13 : pin == 27 ? 15 : pin == 28 ? 8 : pin == 30 ? 10 : pin == 31 ? 11 : pin % 16;

        // A pin at the supply, or at half of it, is taken to hang on it.
        private static double HeldMicrovolts(Chip chip, int pin)
        {
            chip.Wiring.HeldMicrovolts.TryGetValue(pin, out var held);
            var share = held / chip.Wiring.SupplyMicrovolts;
            return share == 1 || share == 0.5 ? share * chip.SupplyMicrovolts : held;
        }

        private const int Analog = 1, C = 2, D = 3, E = 4, F = 5;

        // In threes: the output, a pin, and its function.
        private static readonly Dictionary<string, int[]> TimerOutputs = new Dictionary<string, int[]>
        {
            ["TC0"] = new[] { 0, 22, E,  0, 40, E,  0, 44, E,  1, 23, E,  1, 41, E,  1, 45, E },
            ["TC1"] = new[] { 0, 24, E,  0, 42, E,  0, 46, E,  1, 25, E,  1, 43, E,  1, 47, E },
            ["TC2"] = new[] { 0, 34, E,  0, 48, E,  1, 35, E,  1, 49, E },
            ["TC3"] = new[] { 0, 20, E,  0, 32, E,  0, 54, E,  1, 21, E,  1, 33, E,  1, 55, E },
            ["TC4"] = new[] { 0, 14, E,  0, 18, E,  1, 15, E,  1, 19, E },
            ["TCC0"] = new[] { 0, 4, E,  0, 8, E,  0, 62, E,  1, 5, E,  1, 9, E,  1, 63, E,  2, 10, F,
                2, 18, F,  3, 11, F,  3, 19, F,  4, 14, F,  4, 22, F,  4, 42, F,  4, 48, F,
                5, 15, F,  5, 23, F,  5, 43, F,  5, 49, F,  6, 12, F,  6, 16, F,  6, 20, F,
                6, 44, F,  7, 13, F,  7, 17, F,  7, 21, F,  7, 45, F },
            ["TCC1"] = new[] { 0, 6, E,  0, 10, E,  0, 30, E,  1, 7, E,  1, 11, E,  1, 31, E,  2, 8, F,
                2, 24, F,  2, 62, F,  3, 9, F,  3, 25, F,  3, 63, F },
            ["TCC2"] = new[] { 0, 0, E,  0, 12, E,  0, 16, E,  1, 1, E,  1, 13, E,  1, 17, E },
        };

        // The SERCOM, the function, and the pins of PAD0 to PAD3.
        private static readonly int[][] PadSets =
        {
            new[] { 0, C, 8, 9, 10, 11 },
            new[] { 0, D, 4, 5, 6, 7 },
            new[] { 1, C, 16, 17, 18, 19 },
            new[] { 1, D, 0, 1, 30, 31 },
            new[] { 2, C, 12, 13, 14, 15 },
            new[] { 2, D, 8, 9, 10, 11 },
            new[] { 3, C, 22, 23, 24, 25 },
            new[] { 3, D, 16, 17, 18, 19 },
            new[] { 3, D, -1, -1, 20, 21 },
            new[] { 4, C, 44, 45, 46, 47 },
            new[] { 4, D, 12, 13, 14, 15 },
            new[] { 4, D, 40, 41, 42, 43 },
            new[] { 5, C, 48, 49, 20, 21 },
            new[] { 5, D, 22, 23, 24, 25 },
            new[] { 5, D, 34, 35, 32, 33 },
            new[] { 5, D, 62, 63, 54, 55 },
        };
    }
}
