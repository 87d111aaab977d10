using System;
using System.Collections.Generic;

using Antmicro.Renode.Core;
using Antmicro.Renode.Logging;
using Antmicro.Renode.Peripherals.Bus;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // What every peripheral has: registers, a bus clock, an interrupt line and alarms.
    // Whatever a model does not cover is logged as a warning; it never reads as a quiet zero.
    public abstract class Model : IBytePeripheral, IWordPeripheral, IDoubleWordPeripheral, IKnownSize
    {
        // `id` is the peripheral's number in the PAC: 32 x bridge + slot.
        protected Model(Chip chip, string name, int id)
        {
            this.chip = chip;
            Name = name;
            this.id = id;
            chip.Add(this);
        }

        public const string MistakePrefix = "Firmware mistake: ";

        public string Name { get; }

        public GPIO IRQ { get; } = new GPIO();

        public virtual long Size => 0x400;

        // The period of its interrupt requests; 0 if they have none.
        public virtual long RequestPeriodPs => 0;

        // When its interrupt line last rose.
        public long RequestedPs { get; private set; }

        public byte ReadByte(long offset) => (byte)Read(offset, 1);

        public ushort ReadWord(long offset) => (ushort)Read(offset, 2);

        public uint ReadDoubleWord(long offset) => Read(offset, 4);

        public void WriteByte(long offset, byte value) => Write(offset, 1, value);

        public void WriteWord(long offset, ushort value) => Write(offset, 2, value);

        public void WriteDoubleWord(long offset, uint value) => Write(offset, 4, value);

        public virtual void Reset()
        {
            registers.ForEach(register => register.Value = register.ResetValue);
            alarms.ForEach(alarm => alarm.Cancel());
            IRQ.Unset();
        }

        // The backup domain keeps its state through every reset but a loss of power.
        internal virtual bool InBackupDomain => false;

        // Standby, or with `powerOff` backup or off.
        internal virtual void EnterDeepSleep(bool powerOff)
        {
        }

        // Just before the first instruction after a reset.
        internal virtual void Boot()
        {
        }

        internal virtual void ClocksChanged()
        {
        }

        // The multiplexer may have given it a pin, or taken one away.
        internal virtual void PinsChanged()
        {
        }

        // A DMA channel may now wait for one of its triggers.
        internal virtual void TriggersChanged()
        {
        }

        internal Timeline.Alarm NewAlarm(Action ring)
        {
            var alarm = new Timeline.Alarm(chip.Timeline, () =>
            {
                ring();
                UpdateInterrupt();
            });
            alarms.Add(alarm);
            return alarm;
        }

        internal void Warn(string message)
        {
            this.Log(LogLevel.Warning, "{0}", message);
        }

        // The firmware runs on as it would on silicon, which is not as its author meant.
        internal void Mistake(string message) => Warn(MistakePrefix + message);

        protected virtual bool Enabled => false;

        protected virtual bool RequestsInterrupt => intflag != null && (intflag.Value & intenset.Value) != 0;

        protected long NowPs => chip.Timeline.NowPs;

        protected Register Define(string name, int offset, int bits, uint writable = 0, uint reset = 0)
        {
            var register = new Register(name, offset, bits / 8, writable, reset);
            registers.Add(register);
            for(var i = 0; i < register.Bytes; i++)
            {
                byOffset[offset + i] = register;
            }
            return register;
        }

        // INTENCLR, INTENSET and INTFLAG, `stride` bytes apart. Writing 1 clears the `clearable` flags.
        protected void DefineInterrupts(int offset, int bits, int stride, uint all, uint clearable, uint reset = 0)
        {
            Define("INTENCLR", offset, bits).OnRead(() => intenset.Value).OnWrite(value => intenset.Value &= ~value);
            intenset = Define("INTENSET", offset + stride, bits).OnWrite(value => intenset.Value |= value & all);
            intflag = Define("INTFLAG", offset + 2 * stride, bits, reset: reset).OneClears(clearable);
        }

        protected void TakeEvents(int user, Action<bool> take)
        {
            chip.EventUsers[user] = level =>
            {
                take(level);
                UpdateInterrupt();
            };
        }

        // For models that bring their state up to date only when someone looks.
        protected virtual void BeforeAccess()
        {
        }

        // For a register that changes without an alarm: the earliest time at which it can.
        protected virtual long SteadyUntilPs(Register register) => Timeline.Never;

        protected virtual void AfterWrite()
        {
        }

        protected void UpdateInterrupt()
        {
            chip.Dmac?.Wake(); // Its held triggers follow the same flags.
            var requested = RequestsInterrupt;
            if(requested != IRQ.IsSet)
            {
                RequestedPs = requested ? NowPs : RequestedPs;
                IRQ.Set(requested);
            }
        }

        protected readonly Chip chip;
        protected Register intenset;
        protected Register intflag;

        private uint Read(long offset, int bytes)
        {
            lock(chip.Timeline)
            {
                if(!BeginAccess(offset, bytes, "read"))
                {
                    return 0;
                }
                ulong result = 0;
                for(var at = offset; at < offset + bytes;)
                {
                    var register = RegisterAt(at);
                    if(register == null)
                    {
                        at++;
                        continue;
                    }
                    ulong value = register.Read == null ? register.Value : register.Read();
                    result |= value >> (int)(8 * (at - register.Offset)) << (int)(8 * (at - offset));
                    at = register.Offset + register.Bytes;
                    chip.Core.NoteRead(Name, register.Name, SteadyUntilPs(register));
                }
                UpdateInterrupt();
                return (uint)result;
            }
        }

        private void Write(long offset, int bytes, uint value)
        {
            lock(chip.Timeline)
            {
                if(!BeginAccess(offset, bytes, "written"))
                {
                    return;
                }
                if(chip.Pac.Protects(id) && !chip.Timeline.IsRinging)
                {
                    chip.Pac.ReportError(id);
                    return;
                }
                for(var at = offset; at < offset + bytes;)
                {
                    var register = RegisterAt(at);
                    if(register == null)
                    {
                        at++;
                        continue;
                    }
                    var end = Math.Min(offset + bytes, register.Offset + register.Bytes);
                    var shift = (int)(8 * (at - register.Offset));
                    var lanes = (uint)((1UL << (int)(8 * (end - at))) - 1) << shift;
                    Store(register, (value >> (int)(8 * (at - offset)) << shift) & lanes, lanes);
                    at = end;
                }
                AfterWrite();
                UpdateInterrupt();
                chip.NoteReconfigured();
            }
        }

        private bool BeginAccess(long offset, int bytes, string verb)
        {
            chip.Core.CatchUp();
            var exists = false;
            for(var at = offset; at < offset + bytes && !exists; at++)
            {
                exists = RegisterAt(at) != null;
            }
            if(!exists)
            {
                Warn($"{Name} was {verb} at offset 0x{offset:X2}, where the model has no register");
                return false;
            }
            if(!chip.Mclk.BusClockRuns(id))
            {
                Mistake($"{Name} was {verb} while its bus clock is masked in MCLK");
                return false;
            }
            BeforeAccess();
            return true;
        }

        private void Store(Register register, uint value, uint lanes)
        {
            if((register.Value & register.LockBit) != 0)
            {
                return;
            }
            var writable = register.Writable & lanes;
            if(Enabled)
            {
                // A write that also disables or resets the peripheral is the usual way to start afresh.
                var stops = register.Offset == 0 && (lanes & 3) != 0 && (value & 3) != 2;
                if(!stops && ((register.Value ^ value) & writable & register.ProtectedBits) != 0)
                {
                    Mistake($"{Name}.{register.Name} is enable-protected, and was written while {Name} is enabled");
                }
                writable &= ~register.ProtectedBits;
            }
            if((value & register.UnmodelledBits) != 0)
            {
                Warn($"{Name}.{register.Name} asks for {register.UnmodelledFeature}, which is not modelled");
            }
            register.Value = register.Value & ~writable | value & writable;
            register.Written?.Invoke(value);
        }

        private Register RegisterAt(long offset) => offset < byOffset.Length ? byOffset[offset] : null;

        private readonly int id;
        private readonly Register[] byOffset = new Register[0x140];
        private readonly List<Register> registers = new List<Register>();
        private readonly List<Timeline.Alarm> alarms = new List<Timeline.Alarm>();
    }
}
