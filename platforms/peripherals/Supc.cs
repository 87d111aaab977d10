using System;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Supply controller. The regulators are always ready; BOD33 and the power-on reset watch the supply.
    // BOD33 trips at the lowest threshold that any chip has. A battery on VBAT is not modelled.
    public sealed partial class Supc : Model
    {
        public Supc(Chip chip) : base(chip, "SUPC", 5)
        {
            DefineInterrupts(0x00, 32, 4, 0x73F, 0x73F);
            bod33 = Define("BOD33", 0x10, 32, 0x3F3FF5FE).OnWrite(_ => Bod33Written());
            status = Define("STATUS", 0x0C, 32).OnRead(() =>
                B33srdy | B12srdy | Vregrdy | Vcorerdy | (bod33[Enable] ? Bod33rdy : 0) | (isLow ? Bod33det : 0));
            Define("BOD12", 0x14, 32, 0x3FF17E);
            Define("VREG", 0x18, 32, 0xFF0F016E).OnWrite(_ => intflag.Value |= Vregrdy);
            vref = Define("VREF", 0x1C, 32, 0xF00C6);
            Define("BBPS", 0x20, 32, 0x0F);
            Define("BKOUT", 0x24, 32, 0x3000003).Unmodelled(0x3030303, "the backup outputs");
            Define("BKIN", 0x28, 32);
            nextSample = NewAlarm(Compare);
        }

        public void SetSupply(double microvolts)
        {
            lock(chip.Timeline)
            {
                chip.SupplyMicrovolts = microvolts;
                if(isPowered && microvolts < PowerLostMicrovolts)
                {
                    isPowered = false;
                    chip.ResetNow(ResetCause.PowerOn);
                    return;
                }
                isPowered |= microvolts >= PowerGoodMicrovolts;
                if(HoldsReset && !IsUnfit)
                {
                    chip.Boot();
                }
                Watch();
                UpdateInterrupt();
                chip.Core.ResetIfRequested();
            }
        }

        internal override bool InBackupDomain => true;

        internal double ReferenceMicrovolts => References[vref.Field(16, 3)];

        // No clock runs meanwhile.
        internal bool HoldsReset { get; private set; }

        // The user row gives BOD33's level, action and hysteresis, and has a bit that disables it.
        internal override void Boot()
        {
            var fuses = chip.Nvmctrl.UserRow;
            bod33.Value = (uint)((fuses >> 8 & 0x3F) << 16 | (fuses >> 15 & 3) << 3 | (fuses >> 41 & 1) << 2);
            bod33[Enable] = (fuses >> 14 & 1) == 0;
            inForce = bod33.Value;
            if(chip.LastReset == ResetCause.PowerOn && !HoldsReset)
            {
                isPowered = chip.SupplyMicrovolts >= PowerGoodMicrovolts;
                isLow = true;
            }
            HoldsReset = IsUnfit;
            isLow = IsDetecting && FindsItLow;
        }

        // The test may raise the supply.
        protected override long SteadyUntilPs(Register register) =>
            register == status && isLow ? NowPs + (long)(Timeline.PsPerSecond / 1000) : Timeline.Never;

        private bool IsDetecting => bod33[Enable] && !bod33[Vmon];

        private bool IsUnfit => !isPowered || IsDetecting && bod33.Field(3, 2) == ResetAction && FindsItLow;

        private bool FindsItLow
        {
            get
            {
                var steps = bod33.Field(16, 6) - 6.0;
                var hysteresis = isLow && bod33[Hyst] ? 70000 + Math.Floor(steps * 30000 / 33) : 0;
                return chip.SupplyMicrovolts < 1590000 + Math.Floor(steps * 1110000 / 33) + hysteresis;
            }
        }

        // All but ENABLE is enable-protected.
        private void Bod33Written()
        {
            const uint enable = 1 << Enable;
            var wasOn = (inForce & enable) != 0;
            inForce = bod33.Value = wasOn ? inForce & ~enable | bod33.Value & enable : bod33.Value;
            intflag.Value |= !wasOn && bod33[Enable] ? Bod33rdy : 0;
            Watch();
        }

        // In sampling mode, a change is seen as late as it can be: a whole period after it.
        private void Watch()
        {
            if(!IsDetecting)
            {
                nextSample.Cancel();
                isLow = false;
            }
            else if(!bod33[Actcfg])
            {
                Compare();
            }
            else if(FindsItLow != isLow && !nextSample.Armed)
            {
                nextSample.AfterPeriods(2 << bod33.Field(12, 4), 1024);
            }
        }

        private void Compare()
        {
            intflag.Value |= FindsItLow && !isLow ? Bod33det : 0;
            isLow = FindsItLow;
            if(!isLow || HoldsReset || !isPowered)
            {
                return;
            }
            if(bod33.Field(3, 2) == ResetAction)
            {
                chip.Core.RequestReset(ResetCause.BrownOut);
            }
            else if(bod33.Field(3, 2) == BatteryBackupAction)
            {
                Warn("SUPC.BOD33 asks for battery backup on a low supply, which is not modelled");
            }
        }

        private const int Enable = 1;
        private const int Hyst = 2;
        private const int Actcfg = 8;
        private const int Vmon = 10;
        private const int ResetAction = 1;
        private const int BatteryBackupAction = 3;
        private const uint Bod33rdy = 1 << 0;
        private const uint Bod33det = 1 << 1;
        private const uint B33srdy = 1 << 2;
        private const uint B12srdy = 1 << 5;
        private const uint Vregrdy = 1 << 8;
        private const uint Vcorerdy = 1 << 10;
        private const double PowerLostMicrovolts = 1040000;
        private const double PowerGoodMicrovolts = 1580000;

        private static readonly double[] References = { 1.0e6, 1.1e6, 1.2e6, 1.25e6, 2.0e6, 2.2e6, 2.4e6, 2.5e6 };

        private bool isPowered = true;
        private bool isLow;
        private uint inForce;

        private readonly Register bod33, status, vref;
        private readonly Timeline.Alarm nextSample;
    }
}
