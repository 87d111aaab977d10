using System;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Generic clocks: nine generators and the channels that they feed. Changes take effect at once.
    public sealed partial class Gclk : Model
    {
        public Gclk(Chip chip) : base(chip, "GCLK", 6)
        {
            Define("CTRLA", 0x00, 8).OnWrite(value =>
            {
                if((value & 1) != 0)
                {
                    SoftwareReset();
                }
            });
            Define("SYNCBUSY", 0x04, 32);
            for(var i = 0; i < genctrl.Length; i++)
            {
                genctrl[i] = Define($"GENCTRL{i}", 0x20 + 4 * i, 32, 0xFFFF3F0F, reset: i == 0 ? 0x106u : 0);
            }
            for(var i = 0; i < pchctrl.Length; i++)
            {
                pchctrl[i] = Define($"PCHCTRL{i}", 0x80 + 4 * i, 32, 0xCF).LockedBy(Wrtlock);
            }
        }

        public double GeneratorHz(int generator) => generator < generatorHz.Length ? generatorHz[generator] : 0;

        public double ChannelHz(int channel) => pchctrl[channel][Chen] ? GeneratorHz(pchctrl[channel].Field(0, 4)) : 0;

        // A generator may feed another, directly or through the DFLL and the DPLL; each pass settles one more link.
        internal void Recalculate()
        {
            Array.Clear(generatorHz, 0, generatorHz.Length);
            for(var pass = 0; pass < 4; pass++)
            {
                for(var i = 0; i < genctrl.Length; i++)
                {
                    var control = genctrl[i];
                    var div = control.Field(16, i == 1 ? 16 : 8);
                    var division = control[Divsel] ? Math.Pow(2, div + 1) : Math.Max(div, 1);
                    generatorHz[i] = control[Genen] ? SourceHz(control.Field(0, 4)) / division : 0;
                }
            }
        }

        protected override void AfterWrite() => chip.ClocksChanged();

        private double SourceHz(int source)
        {
            switch(source)
            {
            case 0:
                return chip.Oscctrl.XoscHz;
            case 2:
                return generatorHz[1];
            case 3:
                return chip.Osc32kctrl.Osculp32kHz;
            case 4:
                return chip.Osc32kctrl.Osc32kHz;
            case 5:
                return chip.Osc32kctrl.Xosc32kHz;
            case 6:
                return chip.Oscctrl.Osc16mHz;
            case 7:
                return chip.Oscctrl.DfllHz;
            case 8:
                return chip.Oscctrl.DpllHz;
            default:
                return 0;
            }
        }

        // Locked channels and their generators are spared.
        private void SoftwareReset()
        {
            var spared = 0;
            foreach(var channel in pchctrl)
            {
                channel.Value = channel[Wrtlock] ? channel.Value : 0;
                spared |= channel[Wrtlock] ? 1 << channel.Field(0, 4) : 0;
            }
            for(var i = 0; i < genctrl.Length; i++)
            {
                genctrl[i].Value = (spared >> i & 1) != 0 ? genctrl[i].Value : genctrl[i].ResetValue;
            }
        }

        private const int Genen = 8;
        private const int Divsel = 12;
        private const int Chen = 6;
        private const int Wrtlock = 7;

        private readonly Register[] genctrl = new Register[9];
        private readonly Register[] pchctrl = new Register[36];
        private readonly double[] generatorHz = new double[9];
    }
}
