namespace Antmicro.Renode.Peripherals.SAML21
{
    // Peripheral access controller: write protection, one peripheral at a time.
    public sealed partial class Pac : Model
    {
        public Pac(Chip chip) : base(chip, "PAC", OwnId)
        {
            Define("WRCTRL", 0x00, 32).OnWrite(value => Control((int)(value & 0xFFFF), (Key)(value >> 16 & 0xFF)));
            Define("EVCTRL", 0x04, 8, 0x01).Unmodelled(0x01, "events");
            Define("INTENCLR", 0x08, 8);
            Define("INTENSET", 0x09, 8).Unmodelled(0x01, "the error interrupt");
            Define("INTFLAGAHB", 0x10, 32);
            var statusAfterReset = new uint[] { 0x3000, 0x02, 0, 0, 0 };
            for(var bridge = 0; bridge < Bridges; bridge++)
            {
                var letter = (char)('A' + bridge);
                errors[bridge] = Define($"INTFLAG{letter}", 0x14 + 4 * bridge, 32).OneClears(uint.MaxValue);
                status[bridge] = Define($"STATUS{letter}", 0x34 + 4 * bridge, 32, reset: statusAfterReset[bridge]);
            }
        }

        public override void Reset()
        {
            base.Reset();
            lockedForGood = new bool[32 * Bridges];
        }

        // The DSU is protected after reset, and has no register here that can be written.
        internal bool Protects(int id) => id != OwnId && status[id / 32][id % 32];

        internal void ReportError(int id) => errors[id / 32][id % 32] = true;

        private void Control(int id, Key key)
        {
            if(key == Key.Off)
            {
                return;
            }
            if(id >= lockedForGood.Length || key > Key.SetAndLock || lockedForGood[id]
                || Protects(id) != (key == Key.Clear))
            {
                ReportError(OwnId);
                return;
            }
            status[id / 32][id % 32] = key != Key.Clear;
            lockedForGood[id] = key == Key.SetAndLock;
        }

        private const int Bridges = 5;
        private const int OwnId = 128;

        private bool[] lockedForGood = new bool[32 * Bridges];

        private readonly Register[] errors = new Register[Bridges];
        private readonly Register[] status = new Register[Bridges];

        private enum Key
        {
            Off,
            Clear,
            Set,
            SetAndLock,
        }
    }
}
