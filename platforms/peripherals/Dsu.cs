namespace Antmicro.Renode.Peripherals.SAML21
{
    // Of the device service unit, only the chip's identity.
    public sealed partial class Dsu : Model
    {
        public Dsu(Chip chip) : base(chip, "DSU", 33)
        {
            Define("STATUSA", 0x01, 8);
            Define("STATUSB", 0x02, 8);
            Define("DID", 0x18, 32).OnRead(() => DeviceId);
        }

        public uint DeviceId { get; set; }

        public override long Size => 0x2000;
    }
}
