namespace Antmicro.Renode.Peripherals.SAML21
{
    // OSC16M, DFLL48M, the DPLL, and XOSC if the board has a crystal.
    public sealed partial class Oscctrl : Model
    {
        public Oscctrl(Chip chip) : base(chip, "OSCCTRL", 3)
        {
            DefineInterrupts(0x00, 32, 4, 0xF1F11, 0xF1F11);
            status = Define("STATUS", 0x0C, 32, reset: 1 << Osc16mrdy | 1 << Dfllrdy);
            xosc = Define("XOSCCTRL", 0x10, 16, 0xFFC6, reset: 0x80).OnWrite(_ => XoscWritten());
            osc16m = Define("OSC16MCTRL", 0x14, 8, 0xCE, reset: 0x82)
                .OnWrite(_ => SetStatus(Osc16mrdy, osc16m[Enable]));
            dfll = Define("DFLLCTRL", 0x18, 16, 0xFFE, reset: 0x80).Unmodelled(1 << 5, "USB clock recovery");
            Define("DFLLVAL", 0x1C, 32, 0xFFFF);
            dfllmul = Define("DFLLMUL", 0x20, 32, 0xFFFFFFFF);
            Define("DFLLSYNC", 0x24, 8);
            dpll = Define("DPLLCTRLA", 0x28, 8, 0xC2, reset: 0x80);
            dpllratio = Define("DPLLRATIO", 0x2C, 32, 0xF0FFF);
            dpllctrlb = Define("DPLLCTRLB", 0x30, 32, 0x7FF173F);
            dpllpresc = Define("DPLLPRESC", 0x34, 8, 0x03);
            Define("DPLLSYNCBUSY", 0x38, 8);
            dpllstatus = Define("DPLLSTATUS", 0x3C, 8);

            xoscStarted = NewAlarm(() =>
            {
                SetStatus(Xoscrdy, true);
                chip.ClocksChanged();
            });
            dfllLocked = NewAlarm(() =>
            {
                SetStatus(Dflllckf, true);
                SetStatus(Dflllckc, true);
                chip.ClocksChanged();
            });
            dpllLocked = NewAlarm(() =>
            {
                dpllstatus.Value = LockedAndReady;
                SetStatus(Dplllckr, true);
                chip.ClocksChanged();
            });
        }

        // The crystal or clock on XIN where no wiring is given; 0 if there is none.
        public double CrystalHz { get; set; }

        internal double XoscHz => !status[Xoscrdy] ? 0 : chip.Wiring?.XoscHz ?? CrystalHz;

        internal double Osc16mHz => osc16m[Enable] ? 4e6 * (osc16m.Field(2, 2) + 1) * chip.DriftOf("OSC16M") : 0;

        internal double DfllHz
        {
            get
            {
                if(!dfll[Enable] || dfll[Waitlock] && dfll[ClosedLoop] && !status[Dflllckf])
                {
                    return 0;
                }
                return status[Dflllckf] ? dfllmul.Field(0, 16) * chip.Gclk.ChannelHz(0) : 48e6 * chip.DriftOf("DFLL48M");
            }
        }

        internal double DpllHz
        {
            get
            {
                var ratio = dpllratio.Field(0, 12) + 1 + dpllratio.Field(16, 4) / 16.0;
                return dpllstatus.Value == 0 ? 0 : DpllReferenceHz * ratio / (1 << dpllpresc.Field(0, 2));
            }
        }

        internal override void ClocksChanged()
        {
            if(!dfll[Enable] || !dfll[ClosedLoop])
            {
                dfllLocked.Cancel();
                status[Dflllckf] = status[Dflllckc] = false;
            }
            else if(!status[Dflllckf] && !dfllLocked.Armed)
            {
                dfllLocked.AfterPeriods(DfllLockPeriods, chip.Gclk.ChannelHz(0));
            }
            if(!dpll[Enable])
            {
                dpllLocked.Cancel();
                dpllstatus.Value = 0;
                status[Dplllckr] = false;
            }
            else if(dpllstatus.Value == 0 && !dpllLocked.Armed)
            {
                dpllLocked.AfterPeriods(DpllLockPeriods, DpllReferenceHz);
            }
        }

        protected override void AfterWrite() => chip.ClocksChanged();

        private double DpllReferenceHz
        {
            get
            {
                switch(dpllctrlb.Field(4, 2))
                {
                case 0:
                    return chip.Osc32kctrl.Xosc32kHz;
                case 1:
                    return XoscHz / (2 * (dpllctrlb.Field(16, 11) + 1));
                default:
                    return chip.Gclk.ChannelHz(1);
                }
            }
        }

        private void XoscWritten()
        {
            if(!xosc[Enable] || chip.Wiring != null && (chip.Wiring.XoscHz == 0 || !xosc[Xtalen]))
            {
                xoscStarted.Cancel();
                status[Xoscrdy] = false;
            }
            else if(CrystalHz == 0 && chip.Wiring == null)
            {
                Warn("XOSC was enabled, but the board has no crystal on it. Set `CrystalHz` of `oscctrl` in the .repl");
            }
            else if(!status[Xoscrdy])
            {
                xoscStarted.AfterPeriods(1 << xosc.Field(12, 4), chip.Osc32kctrl.Osculp32kHz);
            }
        }

        // A flag rises with its status bit.
        private void SetStatus(int bit, bool value)
        {
            intflag[bit] |= value && !status[bit];
            status[bit] = value;
        }

        private const int Enable = 1;
        private const int Xtalen = 2;
        private const int ClosedLoop = 2;
        private const int Waitlock = 11;
        private const int Xoscrdy = 0;
        private const int Osc16mrdy = 4;
        private const int Dfllrdy = 8;
        private const int Dflllckf = 10;
        private const int Dflllckc = 11;
        private const int Dplllckr = 16;
        private const uint LockedAndReady = 3;

        // In periods of the reference; estimates.
        private const int DfllLockPeriods = 8;
        private const int DpllLockPeriods = 32;

        private readonly Register status, xosc, osc16m, dfll, dfllmul, dpll, dpllratio, dpllctrlb, dpllpresc,
            dpllstatus;
        private readonly Timeline.Alarm xoscStarted, dfllLocked, dpllLocked;
    }
}
