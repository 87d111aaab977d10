using System.Linq;

using Antmicro.Renode.Peripherals.SAML21;

namespace Antmicro.Renode.Emgrig
{
    // Reads what sim/emgrig/engines/renode/wiring.py writes.
    public static class WiringMessage
    {
        public static Wiring Read(long[] numbers)
        {
            var wiring = new Wiring
            {
                HasXosc32k = numbers[0] != 0,
                XoscHz = numbers[1],
                UartTxPin = (int)numbers[2],
                UartRxPin = (int)numbers[3],
                Baud = numbers[4],
            };
            wiring.SignalPins.UnionWith(Enumerable.Range(0, 64).Where(pin => (numbers[5] >> pin & 1) != 0));
            wiring.DrivePins.UnionWith(Enumerable.Range(0, 64).Where(pin => (numbers[6] >> pin & 1) != 0));
            for(var i = 7; i < numbers.Length; i += 2)
            {
                wiring.HeldMicrovolts[(int)numbers[i]] = numbers[i + 1];
            }
            return wiring;
        }
    }
}
