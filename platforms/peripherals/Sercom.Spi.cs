using System.Collections.Generic;
using System.Linq;

using Antmicro.Renode.Core.Structure;
using Antmicro.Renode.Peripherals.SPI;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // As an SPI host, for Renode's own devices. `flash: ... @ sercom1 18` is selected while PA18 is low. One with no
    // number always is, and may take its select line as a GPIO.
    public partial class Sercom : IRegisterablePeripheral<ISPIPeripheral, NumberRegistrationPoint<int>>,
        IRegisterablePeripheral<ISPIPeripheral, NullRegistrationPoint>
    {
        public void Register(ISPIPeripheral device, NumberRegistrationPoint<int> selectPin)
        {
            chip.Port.Watch(selectPin.Address, isHigh =>
            {
                if(isHigh && spokenTo.Remove(device))
                {
                    device.FinishTransmission();
                }
            });
            selectPins[device] = selectPin.Address;
            chip.Machine.RegisterAsAChildOf(this, device, selectPin);
        }

        public void Register(ISPIPeripheral device, NullRegistrationPoint point)
        {
            selectPins[device] = null;
            chip.Machine.RegisterAsAChildOf(this, device, point);
        }

        public void Unregister(ISPIPeripheral device)
        {
            selectPins.Remove(device);
            chip.Machine.UnregisterAsAChildOf(this, device);
        }

        private bool IsSpi => Mode == 3;

        private double SpiHz => ClockHz / (2 * (baud.Field(0, 8) + 1));

        // With MSSEN the select line rises between characters, which takes three bits more.
        private void StartSpi()
        {
            intflag[Dre] = Running && toSend.Count < 2;
            if(Running && toSend.Count > 0 && !frameSent.Armed)
            {
                frameSent.AfterPeriods(ctrlb[Mssen] ? 11 : 8, SpiHz);
                if(ctrlb.Field(0, 3) != 0)
                {
                    Warn($"{Name} sends characters of 9 bits on SPI, which is not modelled");
                }
            }
        }

        private void EndSpiCharacter()
        {
            var sent = toSend.Dequeue();
            var outPad = new[] { 0, 2, 3, 0 }[ctrla.Field(16, 2)];
            var answer = outPad == RxPad ? sent : (byte)0;
            foreach(var each in selectPins.Where(each => each.Value == null || ctrlb[Mssen] || chip.Port.IsDrivenLow(each.Value.Value)))
            {
                answer = InBusOrder(each.Key.Transmit(InBusOrder(sent)));
                if(ctrlb[Mssen])
                {
                    each.Key.FinishTransmission();
                }
                else
                {
                    spokenTo.Add(each.Key);
                }
            }
            var marks = (ctrla[Cpha] ? BusMarks.Cpha : 0) | (ctrla[Cpol] ? BusMarks.Cpol : 0) | (ctrla[Dord] ? BusMarks.LowestFirst : 0);
            var clockPad = ctrla.Field(16, 2) % 2 == 0 ? 1 : 3;
            marks |= HasPin(outPad) && HasPin(clockPad) ? 0 : BusMarks.Unheard;
            Log(8, SpiHz, sent | answer << 16, marks | (NowPs - spiEndedPs > 72 * Timeline.PsPerSecond / SpiHz ? BusMarks.First : 0));
            spiEndedPs = NowPs;
            intflag[Txc] = toSend.Count == 0;
            if(Listening)
            {
                Receive(answer);
            }
            StartSpi();
        }

        private byte InBusOrder(byte value) =>
            ctrla[Dord] ? (byte)Enumerable.Range(0, 8).Sum(bit => (value >> bit & 1) << 7 - bit) : value;

        private const int Mssen = 13, Cpha = 28, Cpol = 29;

        private long spiEndedPs = long.MinValue / 2;

        private readonly Dictionary<ISPIPeripheral, int?> selectPins = new Dictionary<ISPIPeripheral, int?>();
        private readonly HashSet<ISPIPeripheral> spokenTo = new HashSet<ISPIPeripheral>();
    }
}
