namespace Antmicro.Renode.Peripherals.SAML21
{
    // The two settings of the high-speed bus matrix. They are stored, and change no timing.
    public sealed partial class Matrix : Model
    {
        public Matrix(Chip chip) : base(chip, "HMATRIXHS", 36)
        {
            Define("CPUQOS", 0x114, 32, 0x03, reset: 0x03);
            Define("BRIDGE", 0x120, 32, 0x01);
        }
    }
}
