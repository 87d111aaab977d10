namespace Antmicro.Renode.Peripherals.SAML21
{
    // Power manager. Every sleep mode acts as idle: clocks run on and RAM is kept.
    // But from standby down, the DAC lets go of its pin and a USART loses the frame that it is sending.
    public sealed partial class Pm : Model
    {
        public Pm(Chip chip) : base(chip, "PM", 0)
        {
            Define("CTRLA", 0x00, 8, 0x04);
            sleepcfg = Define("SLEEPCFG", 0x01, 8, 0x07, reset: 0x02);
            plcfg = Define("PLCFG", 0x02, 8, 0x83).OnWrite(_ => intflag[Plrdy] = true);
            DefineInterrupts(0x04, 8, 1, 0x01, 0x01);
            Define("STDBYCFG", 0x08, 16, 0xFFF3);
            Define("PWSAKDLY", 0x0C, 8, 0xFF);
        }

        public int PerformanceLevel => plcfg.Field(0, 2);

        internal bool SleepsDeeply => sleepcfg.Value >= Standby;

        internal bool SleepsWithoutPower => sleepcfg.Value > Standby;

        private const int Plrdy = 0;
        private const int Standby = 4;

        private readonly Register plcfg, sleepcfg;
    }
}
