using System;
using System.Collections.Generic;
using System.Linq;

using Antmicro.Renode.Core;
using Antmicro.Renode.Core.Structure;
using Antmicro.Renode.Exceptions;
using Antmicro.Renode.Peripherals.Bus;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // The pins, numbered 32 x group + pin.
    public sealed partial class Port : Model, INumberedGPIOOutput, IGPIOReceiver,
        IRegisterablePeripheral<IGPIOReceiver, NumberRegistrationPoint<int>>, IRegisterablePeripheral<IGPIOSender, NumberRegistrationPoint<int>>,
        IRegisterablePeripheral<IGPIOReceiver, NullRegistrationPoint>, IRegisterablePeripheral<IGPIOSender, NullRegistrationPoint>
    {
        public Port(Chip chip, int groups = 1) : base(chip, "PORT", 10)
        {
            Connections = Enumerable.Range(0, 32 * groups).ToDictionary(pin => pin, pin => (IGPIO)new GPIO());
            this.groups = Enumerable.Range(0, groups).Select(DefineGroup).ToArray();
            nextEdge = NewAlarm(FollowPwms);
        }

        public IReadOnlyDictionary<int, IGPIO> Connections { get; }

        // The core's accesses through the IOBUS, each of which takes one cycle less.
        public event Action IobusAccessed;

        // The pin, and its level as an output; null once it no longer is one.
        public event Action<int, bool?> OutputChanged;

        // The pin has a timer's pulses from now on.
        public event Action<int, Pwm> PwmChanged;

        // Undoes OnGPIO: nothing outside holds the pin any more.
        public void Release(int number) => Hold(number, null);

        public void OnGPIO(int number, bool value) => Hold(number, value);

        // As on Renode's own ports, these only name the device. `port: 10 -> led@0` wires it.
        public void Register(IGPIOReceiver device, NumberRegistrationPoint<int> pin) => Adopt(device, pin);

        public void Register(IGPIOSender device, NumberRegistrationPoint<int> pin) => Adopt(device, pin);

        public void Register(IGPIOReceiver device, NullRegistrationPoint point) => Adopt(device, point);

        public void Register(IGPIOSender device, NullRegistrationPoint point) => Adopt(device, point);

        public void Unregister(IGPIOReceiver device) => chip.Machine.UnregisterAsAChildOf(this, device);

        public void Unregister(IGPIOSender device) => chip.Machine.UnregisterAsAChildOf(this, device);

        public override void Reset()
        {
            base.Reset();
            pwms.Keys.ToList().ForEach(pin => SetPwm(pin, null));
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

        internal bool Level(int number)
        {
            Pwm pwm;
            return pwms.TryGetValue(number, out pwm) ? pwm.LevelAt(NowPs) : groups[number / 32].Level(number % 32, Function(number) < 0);
        }

        internal bool IsDrivenLow(int number) => groups[number / 32].Dir[number % 32] && !Level(number);

        internal void Watch(int number, Action<bool> changed)
        {
            if(!Connections.ContainsKey(number))
            {
                throw new RegistrationException($"The chip has no pin {number}. PAn is pin n, and PBn is 32 + n.");
            }
            OutputChanged += (pin, level) =>
            {
                if(pin == number)
                {
                    changed(level ?? true);
                }
            };
        }

        // A timer's output, for the pins that the multiplexer gives to it. Null lets go of them.
        internal void Put(string timer, int output, Func<Pwm> make)
        {
            foreach(var pin in Pinout.PinsOf(timer, output))
            {
                if(Function(pin.Key) == pin.Value)
                {
                    SetPwm(pin.Key, make?.Invoke());
                }
            }
        }

        protected override void AfterWrite()
        {
            var hasChanged = false;
            for(var i = 0; i < groups.Length; i++)
            {
                var group = groups[i];
                var high = group.Dir.Value & group.Out.Value;
                var changed = high ^ group.ShownHigh | group.Dir.Value ^ group.ShownDir;
                group.ShownHigh = high;
                group.ShownDir = group.Dir.Value;
                for(var pin = 0; changed != 0; pin++, changed >>= 1)
                {
                    if((changed & 1) != 0 && !pwms.ContainsKey(32 * i + pin))
                    {
                        ShowGpio(32 * i + pin);
                    }
                }
                hasChanged |= group.Out.Value != group.SensedOut;
                group.SensedOut = group.Out.Value;
            }
            if(hasChanged)
            {
                chip.Eic?.Sense();
            }
        }

        // A pin can change at any time.
        protected override long SteadyUntilPs(Register register) => NowPs;

        private void Adopt(IPeripheral device, IRegistrationPoint point) => chip.Machine.RegisterAsAChildOf(this, device, point);

        private void Hold(int number, bool? level)
        {
            lock(chip.Timeline)
            {
                var group = groups[number / 32];
                var pin = 1u << number % 32;
                group.Driven = level.HasValue ? group.Driven | pin : group.Driven & ~pin;
                group.Levels = level == true ? group.Levels | pin : group.Levels & ~pin;
                chip.Eic.Sense();
            }
        }

        private void ShowGpio(int number)
        {
            var group = groups[number / 32];
            Show(number, group.Dir[number % 32] ? group.Out[number % 32] : (bool?)null);
        }

        private void Show(int number, bool? level)
        {
            Connections[number].Set(level == true);
            OutputChanged?.Invoke(number, level);
        }

        private void SetPwm(int number, Pwm pwm)
        {
            Pwm before;
            if(!pwms.TryGetValue(number, out before) ? pwm == null : before.IsLike(pwm))
            {
                return;
            }
            if(pwm == null)
            {
                pwms.Remove(number);
                ShowGpio(number);
                return;
            }
            pwms[number] = pwm;
            pwmFunctions[number] = Function(number);
            if(pwm.IsSteady)
            {
                Show(number, pwm.LevelAt(NowPs));
            }
            else
            {
                PwmChanged?.Invoke(number, pwm);
            }
            FollowPwms();
        }

        // Only a pin that is wired to something of Renode's gets its edges.
        private void FollowPwms()
        {
            var nextPs = Timeline.Never;
            foreach(var each in pwms.Where(each => Connections[each.Key].IsConnected))
            {
                Connections[each.Key].Set(each.Value.LevelAt(NowPs));
                nextPs = Math.Min(nextPs, each.Value.NextEdgePs(NowPs));
            }
            if(nextPs != Timeline.Never)
            {
                nextEdge.At(nextPs);
            }
        }

        private long OnIobus(long offset)
        {
            if(chip.Core.OnPossessedThread && !chip.Timeline.IsRinging)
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
            Define($"IN{index}", start + 0x20, 32).OnRead(() => Enumerable.Range(0, 32)
                .Aggregate(0u, (bits, pin) => group.Pincfg[pin][Inen] && Level(32 * index + pin) ? bits | 1u << pin : bits));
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

        private void PinsWritten(uint value)
        {
            foreach(var pin in pwms.Keys.Where(pin => Function(pin) != pwmFunctions[pin]).ToList())
            {
                SetPwm(pin, null);
            }
            chip.PinsChanged();
        }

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
        private readonly Dictionary<int, Pwm> pwms = new Dictionary<int, Pwm>();
        private readonly int[] pwmFunctions = new int[64];
        private readonly Timeline.Alarm nextEdge;

        private sealed class Group
        {
            public Register Dir, Out;
            public Register[] Pmux, Pincfg;
            public uint Driven, Levels, ShownHigh, ShownDir, SensedOut;

            // An open pin without a pull resistor reads 0.
            public bool Level(int pin, bool isGpio)
            {
                if(isGpio && Dir[pin])
                {
                    return Out[pin];
                }
                return (Driven >> pin & 1) != 0 ? (Levels >> pin & 1) != 0 : Pincfg[pin][Pullen] && Out[pin];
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
