using System;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Three amplifiers with their resistor ladders, as followers, as gain stages of either sign, and in a chain.
    public sealed class Opamp : Model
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

        // `pin` is the fed signal's voltage.
        internal double OutputMicrovolts(int amplifier, double pin)
        {
            if(!IsOn(amplifier))
            {
                return 0;
            }
            // The difference of the inputs is linear in the output. Negative feedback makes it zero;
            // without any the amplifier is a comparator.
            var supply = chip.SupplyMicrovolts;
            var atZero = Positive(amplifier, pin, 0) - Negative(amplifier, pin, 0);
            var atSupply = Positive(amplifier, pin, supply) - Negative(amplifier, pin, supply);
            if(atSupply >= atZero)
            {
                return atZero > 0 ? supply - HeadroomMicrovolts : HeadroomMicrovolts;
            }
            var ideal = atZero * supply / (atZero - atSupply);
            return Math.Max(HeadroomMicrovolts, Math.Min(ideal, supply - HeadroomMicrovolts));
        }

        private bool IsOn(int amplifier) => ctrla[Enable] && control[amplifier][Enable];

        private double Positive(int amplifier, double pin, double output)
        {
            switch(control[amplifier].Field(16, 3))
            {
            case 1:
                return Tap(amplifier, pin, output);
            case 2:
                return Upstream(amplifier, pin);
            case 3:
                return 0;
            case 6:
                return Tap(0, pin, amplifier == 0 ? output : OutputMicrovolts(0, pin));
            case 4:
                return Plus(0, pin);
            case 5:
                return Plus(1, pin);
            default:
                return Plus(amplifier, pin);
            }
        }

        private double Negative(int amplifier, double pin, double output)
        {
            var muxneg = control[amplifier].Field(20, 3);
            if(muxneg == (amplifier == 2 ? 5 : 3))
            {
                return dac.OutputMicrovolts(0);
            }
            return muxneg == 1 ? Tap(amplifier, pin, output) : muxneg == 2 ? output
                : Minus(amplifier == 2 && muxneg > 2 ? (muxneg - 3) % 2 : amplifier, pin);
        }

        private double Plus(int amplifier, double pin) => Pinout.Microvolts(chip, Pinout.PlusInputs[amplifier], pin);

        private double Minus(int amplifier, double pin) => Pinout.Microvolts(chip, Pinout.MinusInputs[amplifier], pin, true);

        private double Upstream(int amplifier, double pin)
        {
            return amplifier == 0 ? dac.OutputMicrovolts(0) : OutputMicrovolts(amplifier - 1, pin);
        }

        // Between R1, which RES1MUX connects, and R2, which goes to the output or the supply.
        private double Tap(int amplifier, double pin, double output)
        {
            var settings = control[amplifier];
            var res1mux = settings.Field(11, 2);
            var bottom = res1mux == 0 ? Plus(amplifier, pin) : res1mux == 1 ? Minus(amplifier, pin) : res1mux == 2
                ? Upstream(amplifier, pin) : 0;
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
