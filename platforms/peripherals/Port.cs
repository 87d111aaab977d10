using System;
using System.Collections.Generic;
using System.Linq;

using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.Bus;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // The pins, numbered 32 x group + pin.
    public sealed class Port : Model, INumberedGPIOOutput, IGPIOReceiver
    {
        public Port(Chip chip, int groups = 1) : base(chip, "PORT", 10)
        {
            Connections = Enumerable.Range(0, 32 * groups).ToDictionary(pin => pin, pin => (IGPIO)new GPIO());
            this.groups = Enumerable.Range(0, groups).Select(DefineGroup).ToArray();
        }

        public IReadOnlyDictionary<int, IGPIO> Connections { get; }

        // The core's accesses through the IOBUS, each of which takes one cycle less.
        public event Action IobusAccessed;

        // The pin, and its level as an output; null once it no longer is one.
        public event Action<int, bool?> OutputChanged;

        // Undoes OnGPIO: nothing outside holds the pin any more.
        public void Release(int number) => groups[number / 32].Driven &= ~(1u << number % 32);

        public void OnGPIO(int number, bool value)
        {
            var group = groups[number / 32];
            var pin = 1u << number % 32;
            group.Driven |= pin;
            group.Levels = value ? group.Levels | pin : group.Levels & ~pin;
        }

        public override void Reset()
        {
            base.Reset();
            AfterWrite();
        }

        [ConnectionRegion("iobus")]
        public byte ReadByteOnIobus(long offset) => ReadByte(OnIobus(offset));

        [ConnectionRegion("iobus")]
        public ushort ReadWordOnIobus(long offset) => ReadWord(OnIobus(offset));

        [ConnectionRegion("iobus")]
        public uint ReadDoubleWordOnIobus(long offset) => ReadDoubleWord(OnIobus(offset));

        [ConnectionRegion("iobus")]
        public void WriteByteOnIobus(long offset, byte value) => WriteByte(OnIobus(offset), value);

        [ConnectionRegion("iobus")]
        public void WriteWordOnIobus(long offset, ushort value) => WriteWord(OnIobus(offset), value);

        [ConnectionRegion("iobus")]
        public void WriteDoubleWordOnIobus(long offset, uint value) => WriteDoubleWord(OnIobus(offset), value);

        // The letter that the multiplexer has chosen, with A as 0; -1 if the pin is not multiplexed.
        internal int Function(int number)
        {
            var pin = number % 32;
            var group = number / 32 < groups.Length ? groups[number / 32] : null;
            return group != null && group.Pincfg[pin][Pmuxen] ? group.Pmux[pin / 2].Field(4 * (pin % 2), 4) : -1;
        }

        protected override void AfterWrite()
        {
            for(var i = 0; i < groups.Length; i++)
            {
                var group = groups[i];
                var high = group.Dir.Value & group.Out.Value;
                var changed = high ^ group.ShownHigh | group.Dir.Value ^ group.ShownDir;
                group.ShownHigh = high;
                group.ShownDir = group.Dir.Value;
                for(var pin = 0; changed != 0; pin++, changed >>= 1)
                {
                    if((changed & 1) != 0)
                    {
                        Connections[32 * i + pin].Set(group.Dir[pin] && group.Out[pin]);
                        OutputChanged?.Invoke(32 * i + pin, group.Dir[pin] ? group.Out[pin] : (bool?)null);
                    }
                }
            }
        }

        // A pin can change at any time.
        protected override long SteadyUntilPs(Register register) => NowPs;

        private long OnIobus(long offset)
        {
            if(chip.Core.OnPossessedThread)
            {
                IobusAccessed?.Invoke();
            }
            return offset;
        }

        private Group DefineGroup(int index)
        {
            var start = 0x80 * index;
            var group = new Group();
            group.Dir = DefinePinBits($"DIR{index}", start);
            group.Out = DefinePinBits($"OUT{index}", start + 0x10);
            Define($"IN{index}", start + 0x20, 32).OnRead(group.Inputs);
            Define($"CTRL{index}", start + 0x24, 32, 0xFFFFFFFF);
            Define($"WRCONFIG{index}", start + 0x28, 32).OnWrite(group.Configure).OnWrite(PinsWritten);
            Define($"EVCTRL{index}", start + 0x2C, 32, 0xFFFFFFFF).Unmodelled(0x80808080, "events");
            group.Pmux = Enumerable.Range(0, 16)
                .Select(i => Define($"PMUX{index}_{i}", start + 0x30 + i, 8, 0xFF).OnWrite(PinsWritten)).ToArray();
            group.Pincfg = Enumerable.Range(0, 32)
                .Select(i => Define($"PINCFG{index}_{i}", start + 0x40 + i, 8, PincfgBits).OnWrite(PinsWritten))
                .ToArray();
            return group;
        }

        private void PinsWritten(uint value) => chip.PinsChanged();

        private Register DefinePinBits(string name, int offset)
        {
            var bits = Define(name, offset, 32, 0xFFFFFFFF);
            Define(name + "CLR", offset + 0x4, 32).OnRead(() => bits.Value).OnWrite(value => bits.Value &= ~value);
            Define(name + "SET", offset + 0x8, 32).OnRead(() => bits.Value).OnWrite(value => bits.Value |= value);
            Define(name + "TGL", offset + 0xC, 32).OnRead(() => bits.Value).OnWrite(value => bits.Value ^= value);
            return bits;
        }

        private const uint PincfgBits = 0x47;
        private const int Pmuxen = 0;
        private const int Inen = 1;
        private const int Pullen = 2;

        private readonly Group[] groups;

        private sealed class Group
        {
            public Register Dir, Out;
            public Register[] Pmux, Pincfg;
            public uint Driven, Levels, ShownHigh, ShownDir;

            // An open pin without a pull resistor reads 0.
            public uint Inputs()
            {
                var inputs = 0u;
                for(var pin = 0; pin < 32; pin++)
                {
                    var outside = (Driven >> pin & 1) != 0 ? (Levels >> pin & 1) != 0 : Pincfg[pin][Pullen] && Out[pin];
                    inputs |= Pincfg[pin][Inen] && (Dir[pin] ? Out[pin] : outside) ? 1u << pin : 0;
                }
                return inputs;
            }

            public void Configure(uint value)
            {
                var pins = (value & 0xFFFF) << (value >> 31 != 0 ? 16 : 0);
                foreach(var pin in Enumerable.Range(0, 32).Where(pin => (pins >> pin & 1) != 0))
                {
                    if((value >> 30 & 1) != 0)
                    {
                        Pincfg[pin].Value = value >> 16 & PincfgBits;
                    }
                    if((value >> 28 & 1) != 0)
                    {
                        var shift = 4 * (pin % 2);
                        Pmux[pin / 2].Value = Pmux[pin / 2].Value & ~(0xFu << shift) | (value >> 24 & 0xF) << shift;
                    }
                }
            }
        }
    }
}
