namespace Antmicro.Renode.Peripherals.SAML21
{
    // Supply controller. The supply is steady, so the regulator is always ready and no brown-out is ever seen.
    public sealed class Supc : Model
    {
        public Supc(Chip chip) : base(chip, "SUPC", 5)
        {
            DefineInterrupts(0x00, 32, 4, 0x73F, 0x73F);
            bod33 = Define("BOD33", 0x10, 32, 0x3F3FF5FE);
            Define("STATUS", 0x0C, 32)
                .OnRead(() => B33srdy | B12srdy | Vregrdy | Vcorerdy | (bod33[Enable] ? Bod33rdy : 0));
            Define("BOD12", 0x14, 32, 0x3FF17E);
            Define("VREG", 0x18, 32, 0xFF0F016E).OnWrite(_ => intflag.Value |= Vregrdy);
            vref = Define("VREF", 0x1C, 32, 0xF00C6);
            Define("BBPS", 0x20, 32, 0x0F);
            Define("BKOUT", 0x24, 32, 0x3000003).Unmodelled(0x3030303, "the backup outputs");
            Define("BKIN", 0x28, 32);
        }

        public void SetSupply(double microvolts) => Warn("A change of the supply is not modelled");

        internal override bool InBackupDomain => true;

        internal double ReferenceMicrovolts => References[vref.Field(16, 3)];

        // The user row gives BOD33's level, action and hysteresis, and has a bit that disables it.
        internal override void Boot()
        {
            var fuses = chip.Nvmctrl.UserRow;
            bod33.Value = (uint)((fuses >> 8 & 0x3F) << 16 | (fuses >> 15 & 3) << 3 | (fuses >> 41 & 1) << 2);
            bod33[Enable] = (fuses >> 14 & 1) == 0;
        }

        private const int Enable = 1;
        private const uint Bod33rdy = 1 << 0;
        private const uint B33srdy = 1 << 2;
        private const uint B12srdy = 1 << 5;
        private const uint Vregrdy = 1 << 8;
        private const uint Vcorerdy = 1 << 10;

        private static readonly double[] References = { 1.0e6, 1.1e6, 1.2e6, 1.25e6, 2.0e6, 2.2e6, 2.4e6, 2.5e6 };

        private readonly Register bod33, vref;
    }
}
