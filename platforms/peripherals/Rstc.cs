namespace Antmicro.Renode.Peripherals.SAML21
{
    // Reset controller.
    public sealed partial class Rstc : Model
    {
        public Rstc(Chip chip) : base(chip, "RSTC", 2)
        {
            Define("RCAUSE", 0x00, 8).OnRead(() => (uint)chip.LastReset);
            Define("BKUPEXIT", 0x02, 8);
            Define("WKDBCONF", 0x04, 8, 0x1F);
            Define("WKPOL", 0x08, 16, 0xFF);
            Define("WKEN", 0x0C, 16, 0xFF);
            Define("WKCAUSE", 0x10, 16);
        }
    }
}
