using System;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Three amplifiers with their resistor ladders, as followers, as gain stages of either sign, and in a chain.
    public sealed partial class Opamp : Model
    {
        public Opamp(Chip chip, Dac dac) : base(chip, "OPAMP", 102)
        {
            this.dac = dac;
            ctrla = Define("CTRLA", 0x00, 8, 0x82).OnWrite(value =>
            {
                if((value & 1) != 0)
                {
                    Reset();
                }
            });
            Define("STATUS", 0x02, 8).OnRead(() => (IsOn(0) ? 1u : 0) | (IsOn(1) ? 2u : 0) | (IsOn(2) ? 4u : 0));
            for(var i = 0; i < control.Length; i++)
            {
                control[i] = Define($"OPAMPCTRL{i}", 0x04 + 4 * i, 32, 0x77FFDE);
            }
        }

        internal bool FeedsAdc(int amplifier) => IsOn(amplifier) && control[amplifier][Anaout];

        // `fed` is the fed voltage of each pin.
        internal double OutputMicrovolts(int amplifier, Func<int, double> fed)
        {
            if(!IsOn(amplifier))
            {
                return 0;
            }
            // The difference of the inputs is linear in the output. Negative feedback makes it zero;
            // without any the amplifier is a comparator.
            var supply = chip.SupplyMicrovolts;
            var atZero = Positive(amplifier, fed, 0) - Negative(amplifier, fed, 0);
            var atSupply = Positive(amplifier, fed, supply) - Negative(amplifier, fed, supply);
            if(atSupply >= atZero)
            {
                return atZero > 0 ? supply - HeadroomMicrovolts : HeadroomMicrovolts;
            }
            var ideal = atZero * supply / (atZero - atSupply);
            return Math.Max(HeadroomMicrovolts, Math.Min(ideal, supply - HeadroomMicrovolts));
        }

        private bool IsOn(int amplifier) => ctrla[Enable] && control[amplifier][Enable];

        private double Positive(int amplifier, Func<int, double> fed, double output)
        {
            switch(control[amplifier].Field(16, 3))
            {
            case 1:
                return Tap(amplifier, fed, output);
            case 2:
                return Upstream(amplifier, fed);
            case 3:
                return 0;
            case 6:
                return Tap(0, fed, amplifier == 0 ? output : OutputMicrovolts(0, fed));
            case 4:
                return Plus(0, fed);
            case 5:
                return Plus(1, fed);
            default:
                return Plus(amplifier, fed);
            }
        }

        private double Negative(int amplifier, Func<int, double> fed, double output)
        {
            var muxneg = control[amplifier].Field(20, 3);
            if(muxneg == (amplifier == 2 ? 5 : 3))
            {
                return dac.OutputMicrovolts(0);
            }
            return muxneg == 1 ? Tap(amplifier, fed, output) : muxneg == 2 ? output
                : Minus(amplifier == 2 && muxneg > 2 ? (muxneg - 3) % 2 : amplifier, fed);
        }

        private double Plus(int amplifier, Func<int, double> fed) => Pinout.Microvolts(chip, Pinout.PlusInputs[amplifier], fed);

        private double Minus(int amplifier, Func<int, double> fed) => Pinout.Microvolts(chip, Pinout.MinusInputs[amplifier], fed, true);

        private double Upstream(int amplifier, Func<int, double> fed)
        {
            return amplifier == 0 ? dac.OutputMicrovolts(0) : OutputMicrovolts(amplifier - 1, fed);
        }

        // Between R1, which RES1MUX connects, and R2, which goes to the output or the supply.
        private double Tap(int amplifier, Func<int, double> fed, double output)
        {
            var settings = control[amplifier];
            var res1mux = settings.Field(11, 2);
            var bottom = res1mux == 0 ? Plus(amplifier, fed) : res1mux == 1 ? Minus(amplifier, fed) : res1mux == 2
                ? Upstream(amplifier, fed) : 0;
            if(!settings[Res2out] && !settings[Res2vcc])
            {
                return bottom;
            }
            var top = settings[Res2out] ? output : chip.SupplyMicrovolts;
            return settings[Res1en] ? bottom + (top - bottom) * R1Units[settings.Field(13, 3)] / 16 : top;
        }

        private const int Enable = 1;
        private const int Anaout = 2;
        private const int Res2out = 8;
        private const int Res2vcc = 9;
        private const int Res1en = 10;
        private const double HeadroomMicrovolts = 150000; // The output comes no closer to either rail.

        // Of the ladder's 16, by POTMUX.
        private static readonly int[] R1Units = { 14, 12, 8, 6, 4, 3, 2, 1 };

        private readonly Dac dac;
        private readonly Register ctrla;
        private readonly Register[] control = new Register[3];
    }
}
