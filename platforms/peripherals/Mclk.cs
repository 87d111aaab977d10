using System;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Main clock: the CPU's divider and the bus clock masks.
    public sealed partial class Mclk : Model
    {
        public Mclk(Chip chip) : base(chip, "MCLK", 1)
        {
            Define("CTRLA", 0x00, 8);
            DefineInterrupts(0x01, 8, 1, 0x01, 0x01, reset: 0x01);
            cpudiv = Divider("CPUDIV", 0x04).OnWrite(_ => chip.ClocksChanged());
            Divider("LPDIV", 0x05);
            Divider("BUPDIV", 0x06);
            ahbMask = Define("AHBMASK", 0x10, 32, 0xFFFFF, reset: 0xFFFFF);
            apbMasks = new[]
            {
                Define("APBAMASK", 0x14, 32, 0x1FFF, reset: 0x1FFF),
                Define("APBBMASK", 0x18, 32, 0x17, reset: 0x17),
                Define("APBCMASK", 0x1C, 32, 0x7FFF, reset: 0x7FFF),
                Define("APBDMASK", 0x20, 32, 0xFF, reset: 0xFF),
                Define("APBEMASK", 0x24, 32, 0x0D, reset: 0x0D),
            };
        }

        public double CpuHz => chip.Gclk.GeneratorHz(0) / Math.Max(cpudiv.Value, 1);

        // The DMAC has no bit in its bridge's mask.
        internal bool BusClockRuns(int id) => id == DmacId ? ahbMask[DmacOnAhb] : apbMasks[id / 32][id % 32];

        private Register Divider(string name, int offset)
        {
            return Define(name, offset, 8, 0xFF, reset: 1).OnWrite(_ => intflag[Ckrdy] = true);
        }

        private const int Ckrdy = 0, DmacId = 129, DmacOnAhb = 11;

        private readonly Register cpudiv, ahbMask;
        private readonly Register[] apbMasks;
    }
}
