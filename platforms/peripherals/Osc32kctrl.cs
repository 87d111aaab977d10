using System;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // The three 32 kHz oscillators. With no wiring, the board is taken to have the crystal.
    public sealed partial class Osc32kctrl : Model
    {
        public Osc32kctrl(Chip chip) : base(chip, "OSC32KCTRL", 4)
        {
            DefineInterrupts(0x00, 32, 4, 0x03, 0x03);
            status = Define("STATUS", 0x0C, 32);
            rtcctrl = Define("RTCCTRL", 0x10, 32, 0x07);
            xosc32k = Define("XOSC32K", 0x14, 32, 0x17DE, reset: 0x80).LockedBy(12);
            osc32k = Define("OSC32K", 0x18, 32, 0x7F17CE, reset: 0x3F0080).LockedBy(12);
            Define("OSCULP32K", 0x1C, 32, 0x9F00).LockedBy(15);
            xosc32k.OnWrite(Starter(xosc32k, Xosc32krdy,
                new[] { 2048, 4096, 16384, 32768, 65536, 131072, 262144, 262144 }));
            osc32k.OnWrite(Starter(osc32k, Osc32krdy, new[] { 3, 4, 6, 10, 18, 34, 66, 130 }));
        }

        internal override bool InBackupDomain => true;

        internal double Osculp32kHz => NominalHz * chip.DriftOf("OSCULP32K");

        internal double Osc32kHz => status[Osc32krdy] && osc32k[2] ? NominalHz * chip.DriftOf("OSC32K") : 0;

        internal double Xosc32kHz => status[Xosc32krdy] && xosc32k[3] ? NominalHz : 0;

        internal double RtcHz
        {
            get
            {
                var osc1kHz = status[Osc32krdy] && osc32k[3] ? NominalHz * chip.DriftOf("OSC32K") / 32 : 0;
                var xosc1kHz = status[Xosc32krdy] && xosc32k[4] ? NominalHz / 32 : 0;
                var choices = new[] { Osculp32kHz / 32, Osculp32kHz, osc1kHz, Osc32kHz, xosc1kHz, Xosc32kHz, 0, 0 };
                return choices[rtcctrl.Value];
            }
        }

        protected override void AfterWrite() => chip.ClocksChanged();

        private Action<uint> Starter(Register control, int readyBit, int[] startupPeriods)
        {
            var started = NewAlarm(() =>
            {
                status[readyBit] = intflag[readyBit] = true;
                chip.ClocksChanged();
            });
            return value =>
            {
                var isDead = control == xosc32k && chip.Wiring != null && !(chip.Wiring.HasXosc32k && control[Xtalen]);
                if(!control[Enable] || isDead)
                {
                    started.Cancel();
                    status[readyBit] = false;
                }
                else if(!status[readyBit] && !started.Armed)
                {
                    started.AfterPeriods(startupPeriods[control.Field(8, 3)], NominalHz);
                }
            };
        }

        private const double NominalHz = 32768;
        private const int Enable = 1;
        private const int Xtalen = 2;
        private const int Xosc32krdy = 0;
        private const int Osc32krdy = 1;

        private readonly Register status, rtcctrl, xosc32k, osc32k;
    }
}
