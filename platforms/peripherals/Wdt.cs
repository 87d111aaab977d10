namespace Antmicro.Renode.Peripherals.SAML21
{
    // Watchdog, with its window and early warning, on 1.024 kHz from OSCULP32K.
    public sealed partial class Wdt : ClockedModel
    {
        public Wdt(Chip chip) : base(chip, "WDT", 7)
        {
            ctrla = Define("CTRLA", 0x00, 8, 0x86).EnableProtected(1 << Wen).LockedBy(Alwayson);
            config = Define("CONFIG", 0x01, 8, 0xFF, reset: 0xBB).EnableProtected();
            ewctrl = Define("EWCTRL", 0x02, 8, 0x0F, reset: 0x0B).EnableProtected();
            DefineInterrupts(0x04, 8, 1, 0x01, 0x01);
            syncbusy = Define("SYNCBUSY", 0x08, 32);
            var enable = Synchronised(1, Restart);
            var clear = Synchronised(4, Cleared);
            ctrla.OnWrite(value =>
            {
                if(Enabled != timeOut.Armed)
                {
                    enable(value);
                }
            });
            Define("CLEAR", 0x0C, 8).OnWrite(key =>
            {
                if(key == ClearKey)
                {
                    clear(key);
                }
                else
                {
                    Bite();
                }
            });
            timeOut = NewAlarm(Bite);
            windowOpens = NewAlarm(() => { });
            earlyWarning = NewAlarm(() => intflag[0] = true);
        }

        internal override void Boot()
        {
            var fuses = chip.Nvmctrl.UserRow;
            ctrla[1] = (fuses >> 26 & 1) != 0;
            ctrla[Alwayson] = (fuses >> 27 & 1) != 0;
            ctrla[Wen] = (fuses >> 40 & 1) != 0;
            config.Value = (uint)(fuses >> 28 & 0xFF);
            ewctrl.Value = (uint)(fuses >> 36 & 0x0F);
            Restart();
        }

        protected override double ClockHz => chip.Osc32kctrl.Osculp32kHz / 32;

        protected override bool Enabled => ctrla[1] || ctrla[Alwayson];

        private void Cleared()
        {
            if(windowOpens.Armed)
            {
                Bite();
            }
            else if(timeOut.Armed)
            {
                Restart();
            }
        }

        private void Restart()
        {
            var hz = Enabled && !chip.Supc.HoldsReset ? ClockHz : 0;
            var closed = ctrla[Wen] ? 8 << config.Field(4, 4) : 0;
            windowOpens.AfterPeriods(closed, closed > 0 ? hz : 0);
            earlyWarning.AfterPeriods(closed > 0 ? closed : 8 << ewctrl.Field(0, 4), hz);
            timeOut.AfterPeriods(closed + (8 << config.Field(0, 4)), hz);
        }

        private void Bite() => chip.Core.RequestReset(ResetCause.Watchdog);

        private const int Wen = 2;
        private const int Alwayson = 7;
        private const uint ClearKey = 0xA5;

        private readonly Register config, ewctrl;
        private readonly Timeline.Alarm timeOut, windowOpens, earlyWarning;
    }
}
