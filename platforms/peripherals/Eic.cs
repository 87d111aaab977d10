using System.Linq;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Edges and levels on sixteen lines and the NMI pin. It has no filter.
    public sealed partial class Eic : ClockedModel
    {
        public Eic(Chip chip) : base(chip, "EIC", 9)
        {
            DefineControl(8, 0x13, 0x04);
            ctrla.EnableProtected(0x10);
            nmictrl = Define("NMICTRL", 0x01, 8, 0x1F);
            nmiflag = Define("NMIFLAG", 0x02, 16).OneClears(1);
            evctrl = Define("EVCTRL", 0x08, 32, 0xFFFF).EnableProtected();
            DefineInterrupts(0x0C, 32, 4, 0xFFFF, 0xFFFF);
            Define("ASYNCH", 0x18, 32, 0xFFFF).EnableProtected();
            config = Enumerable.Range(0, 2).Select(i => Define($"CONFIG{i}", 0x1C + 4 * i, 32, 0xFFFFFFFF).EnableProtected()).ToArray();
        }

        // A level may have changed.
        internal void Sense()
        {
            for(var pin = 0; pin < levels.Length; pin++)
            {
                if(chip.Port.Function(pin) != 0)
                {
                    levels[pin] = null;
                    continue;
                }
                var level = chip.Port.Level(pin);
                var before = levels[pin] ?? level;
                levels[pin] = level;
                if(pin != Pinout.Nmi)
                {
                    SenseLine(Pinout.ExternalInterrupt(pin), before, level);
                }
                else if(Detects(nmictrl.Field(0, 3), before, level) && !nmiflag[0])
                {
                    nmiflag[0] = true;
                    chip.Core.Nvic.SetPendingIRQ(2);
                }
            }
            UpdateInterrupt();
        }

        internal override void PinsChanged() => Sense();

        protected override double ClockHz => ctrla[Cksel] ? 32768 * chip.DriftOf("OSCULP32K") : chip.Gclk.ChannelHz(3);

        protected override void AfterWrite() => Sense();

        // A pin can change at any time.
        protected override long SteadyUntilPs(Register register) => register == intflag ? NowPs : Timeline.Never;

        private static bool Detects(int sense, bool before, bool level) =>
            sense >= High ? sense == (level ? High : Low) : before != level && (sense & (level ? Rise : Fall)) != 0;

        private void SenseLine(int line, bool before, bool level)
        {
            var sense = config[line / 8].Field(4 * (line % 8), 3);
            if(!Running)
            {
                return;
            }
            var isDetected = Detects(sense, before, level);
            intflag[line] |= isDetected;
            if(before != level && evctrl[line] && sense >= High)
            {
                chip.Evsys.Drive(FirstEvent + line, isDetected);
            }
            else if(before != level && evctrl[line] && isDetected)
            {
                chip.Evsys.Pulse(FirstEvent + line);
            }
        }

        private const int Rise = 1, Fall = 2, High = 4, Low = 5;
        private const int Cksel = 4;
        private const int FirstEvent = 12;

        private readonly bool?[] levels = new bool?[64];
        private readonly Register nmictrl, nmiflag, evctrl;
        private readonly Register[] config;
    }
}
