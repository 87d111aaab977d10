using System.Collections.Generic;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // What is on the board around the chip; what it does not name is not there. PAn is pin n, PBn is 32 + n.
    public sealed class Wiring
    {
        // As the board file has it; a test may change the chip's.
        public double SupplyMicrovolts;

        public bool HasXosc32k;

        // 0 if no fast crystal is fitted.
        public double XoscHz;

        public readonly HashSet<int> SignalPins = new HashSet<int>();

        // The pins at a fixed voltage.
        public readonly Dictionary<int, double> HeldMicrovolts = new Dictionary<int, double>();

        public readonly HashSet<int> DrivePins = new HashSet<int>();

        // Where the host listens and where it sends; -1 if it does not.
        public int UartTxPin = -1, UartRxPin = -1;

        // The host's, with 8 data bits and no parity.
        public double Baud;
    }
}
