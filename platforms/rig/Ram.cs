using Antmicro.Renode.Peripherals.Bus;
using Antmicro.Renode.Peripherals.Memory;

namespace Antmicro.Renode.Emgrig
{
    // Reads the two RAMs directly, which is several times as fast as the bus.
    public sealed class Ram
    {
        public Ram(IBusController bus)
        {
            main = (MappedMemory)bus.WhatIsAt(0x20000000).Peripheral;
            lowPower = (MappedMemory)bus.WhatIsAt(0x30000000).Peripheral;
        }

        // 0 elsewhere.
        public uint this[uint address]
        {
            get
            {
                var memory = address >> 28 == 2 ? main : address >> 28 == 3 ? lowPower : null;
                var offset = address & 0x0FFFFFFF;
                return memory != null && offset + 4 <= memory.Size ? memory.ReadDoubleWord(offset) : 0;
            }
        }

        private readonly MappedMemory main, lowPower;
    }
}
