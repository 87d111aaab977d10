using System;
using System.Collections.Generic;
using System.Linq;
using System.Text;

using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.CPU;
using Antmicro.Renode.Peripherals.Memory;
using Antmicro.Renode.Peripherals.SAML21;
using Antmicro.Renode.Time;

namespace Antmicro.Renode.Emgrig
{
    // One board of the engine. Its time stands still except while it is told to run, so several share an emulation.
    public sealed class RigBoard
    {
        public RigBoard(IMachine machine, bool countCycles, bool stopOnFault)
        {
            Machine = machine;
            this.stopOnFault = stopOnFault;
            chip = machine.GetPeripheralsOfType<Chip>().Single();
            core = chip.Core;
            adc = chip.All<Adc>().Single();
            core.HoldAtPs = 0;
            core.Faulted += (cause, registers) =>
            {
                if(stopOnFault || calling)
                {
                    Stop(cause, registers);
                }
                else
                {
                    Note(cause, registers[15]);
                }
            };
            core.Stuck += Stuck;
            core.Semihosting = registers => Stop("", registers, "semihosting");
            core.AddHook(ReturnAddress, (cpu, address) => { });
            core.ClaimsBreakpoint = ReachedReturnAddress;
            tracer = countCycles ? new Tracer() : null;
            follower = new StackFollower(chip, tracer);
            counter = countCycles ? new CycleCounter(core, chip.All<Port>().Single(), follower, tracer) : null;
            recorder = new Recorder(chip, counter, follower, tracer);
            foreach(var usart in chip.All<Sercom>())
            {
                usart.BeganListening += Deliver;
            }
        }

        public readonly IMachine Machine;

        public Message Handle(Message request)
        {
            var n = request.Numbers;
            var reply = new Message();
            switch(request.Word)
            {
            case "power":
                chip.All<Dsu>().Single().DeviceId = (uint)n[0];
                core.ResetVectorTable = (uint)n[1];
                chip.ResetNow(ResetCause.PowerOn);
                recorder.Forget();
                break;
            case "wire":
                chip.SupplyMicrovolts = n[0];
                chip.Wiring = WiringMessage.Read(n.Skip(1).ToArray());
                chip.Wiring.SupplyMicrovolts = n[0];
                break;
            case "allow":
                chip.Allowed.UnionWith(request.Text.Split(' '));
                break;
            case "oscillator error":
                chip.OscillatorErrors[request.Text] = n[0] / 1e9;
                break;
            case "ram at power-on":
                chip.RamsAtPowerOn = new[] { request.Data.Take((int)n[0]).ToArray(), request.Data.Skip((int)n[0]).ToArray() };
                break;
            case "supply":
                chip.All<Supc>().Single().SetSupply(n[0]);
                break;
            case "expect":
                follower.Stacks.Expect(n);
                break;
            case "stacks":
                reply.Numbers = follower.Stacks.Tables();
                break;
            case "unfeed":
                adc.Fed.Clear();
                break;
            case "feed by time":
                adc.FeedByTime(request.Text, (int)n[0]);
                break;
            case "feed by conversion":
                adc.FeedByConversion(request.Text, (int)n[0]);
                break;
            case "trace":
                tracer.AddTime(chip.Timeline.NowPs);
                reply.Data = tracer.Take();
                break;
            case "answer":
                core.SetRegister(0, (uint)n[0]);
                break;
            case "send":
                undelivered.AddRange(request.Data);
                Deliver();
                break;
            case "watch":
                recorder.Watch((ulong)n[0], (int)n[1], (int)n[2]);
                break;
            case "run":
                RunUntil(chip.Timeline.NowPs + n[0]);
                break;
            case "call":
                BeginCall((uint)n[0], n.Skip(1).ToArray(), request.Data);
                break;
            case "end call":
                reply.Numbers = EndCall();
                break;
            case "read":
                reply.Data = Read((ulong)n[0], (int)n[1]);
                break;
            case "write":
                Write((ulong)n[0], request.Data);
                break;
            case "reset":
                chip.ResetNow((ResetCause)n[0]);
                break;
            case "clock error":
                chip.ClockError = BitConverter.ToDouble(request.Data, 0);
                break;
            case "drive pin":
                chip.All<Port>().Single().OnGPIO((int)n[0], n[1] != 0);
                break;
            case "release pin":
                chip.All<Port>().Single().Release((int)n[0]);
                break;
            case "state":
                reply.Numbers = State().Concat(recorder.TakeRows()).ToArray();
                reply.Data = Encoding.UTF8.GetBytes(string.Join("\n", notes));
                break;
            default:
                throw new ArgumentException($"Unknown request: {request.Word}");
            }
            return Ended(reply);
        }

        // What has stopped the firmware meanwhile goes in place of the reply.
        public Message Ended(Message reply)
        {
            reply = stop ?? reply;
            stop = null;
            return reply;
        }

        public void Warned(string text)
        {
            if(text.StartsWith(Model.MistakePrefix, StringComparison.Ordinal))
            {
                Note(text.Substring(Model.MistakePrefix.Length), core.PC.RawValue);
            }
            else if(text.Contains("non existing peripheral") && !text.Contains("(tag:") && core.OnPossessedThread)
            {
                core.RaiseFault("a bus error. " + text);
            }
            else if(!text.StartsWith("CPU abort", StringComparison.Ordinal)) // The core makes a HardFault of that.
            {
                Stop(text, core.CoreRegisters(), "warned");
            }
        }

        // An endless loop in thread mode with interrupts on is how much firmware idles.
        private void Stuck(string polled)
        {
            if(!stopOnFault || calling)
            {
                return;
            }
            var exception = core.XProgramStatusRegister & 0x3F;
            var cause = polled != null ? $"the firmware polls {polled}, which will never change"
                : exception != 0 ? $"exception {exception} is in an endless loop"
                : core.Nvic.Pending != 0 ? "an endless loop with interrupts masked" : null;
            if(cause != null)
            {
                Stop("Hang: " + cause, core.CoreRegisters());
            }
        }

        private void Note(string text, ulong address)
        {
            var note = $"{address} {text}";
            if(notes.Count < MostNotes && !notes.Contains(note))
            {
                notes.Add(note);
            }
        }

        private void Stop(string cause, uint[] registers, string word = "faulted")
        {
            var numbers = registers.Select(value => (long)value).ToArray();
            stop = stop ?? new Message { Word = word, Numbers = numbers, Data = Encoding.UTF8.GetBytes(cause) };
            core.Hold();
        }

        private long[] State()
        {
            return new[]
            {
                chip.Timeline.NowPs, adc.RecordingStartPs, (long)Math.Round(core.ClockHz), core.Instructions,
                counter?.Cycles ?? 0, core.AsleepPs, calling ? 1 : 0,
            };
        }

        private void RunUntil(long timePs)
        {
            core.HoldAtPs = timePs;
            while(chip.Timeline.NowPs < core.HoldAtPs)
            {
                var nanoseconds = (ulong)(core.HoldAtPs - chip.Timeline.NowPs + 999) / 1000;
                EmulationManager.Instance.CurrentEmulation.RunFor(TimeInterval.FromNanoseconds(nanoseconds));
            }
        }

        private void Deliver()
        {
            var listening = chip.All<Sercom>().Where(usart => usart.Listening && usart.IsUsart).ToList();
            if(listening.Count > 0)
            {
                listening.ForEach(usart => undelivered.ForEach(usart.WriteChar));
                undelivered.Clear();
            }
        }

        private void BeginCall(uint address, long[] arguments, byte[] stack)
        {
            savedRegisters = SavedByCall.Select(number => core.GetRegister(number)).ToArray();
            wasAsleep = core.Asleep;
            core.SetAsleep(false);
            core.PRIMASK = 1u;
            for(var i = 0; i < arguments.Length; i++)
            {
                core.SetRegister(i, (uint)arguments[i]);
            }
            // An image without a vector table has no stack of its own.
            var top = core.SP.RawValue > SramStart && core.Bus.IsMemory(core.SP.RawValue - 64)
                ? core.SP.RawValue : SramEnd;
            var belowArguments = (uint)((top & ~7UL) - (ulong)stack.Length);
            tracer?.Add(Tracer.Kind.BeginCall, 0, (uint)core.PC.RawValue, belowArguments);
            follower.BeginCall((uint)top & ~7u, belowArguments, address);
            core.SP = belowArguments;
            if(stack.Length > 0)
            {
                Write(core.SP.RawValue, stack);
            }
            core.LR = ReturnAddress | 1;
            core.PC = address | 1;
            calling = core.Borrowed = true;
        }

        private bool ReachedReturnAddress()
        {
            if(!calling)
            {
                return false;
            }
            calling = false;
            core.Hold();
            return true;
        }

        private long[] EndCall()
        {
            var results = core.CoreRegisters().Select(value => (long)value).ToArray();
            calling = core.Borrowed = false;
            for(var i = 0; i < SavedByCall.Length; i++)
            {
                core.SetRegister(SavedByCall[i], savedRegisters[i]);
            }
            core.SetAsleep(wasAsleep);
            tracer?.Add(Tracer.Kind.EndCall);
            follower.EndCall();
            return results;
        }

        private byte[] Read(ulong address, int size)
        {
            var bus = Machine.SystemBus;
            if(MemoryAt(address, size) != null)
            {
                return bus.ReadBytes(address, size);
            }
            var value = size == 4 ? bus.ReadDoubleWord(address) : size == 2
                ? bus.ReadWord(address) : (uint)bus.ReadByte(address);
            return BitConverter.GetBytes(value).Take(size).ToArray();
        }

        private void Write(ulong address, byte[] data)
        {
            var bus = Machine.SystemBus;
            if(MemoryAt(address, data.Length) != null)
            {
                bus.WriteBytes(data, address);
                counter?.ForgetCode();
            }
            else if(data.Length == 4)
            {
                bus.WriteDoubleWord(address, BitConverter.ToUInt32(data, 0));
            }
            else if(data.Length == 2)
            {
                bus.WriteWord(address, BitConverter.ToUInt16(data, 0));
            }
            else
            {
                bus.WriteByte(address, data[0]);
            }
        }

        // Null for one register of a peripheral.
        private MappedMemory MemoryAt(ulong address, int size)
        {
            var first = Machine.SystemBus.WhatIsAt(address)?.Peripheral;
            var last = Machine.SystemBus.WhatIsAt(address + (ulong)size - 1)?.Peripheral;
            var isRegister = (size == 1 || size == 2 || size == 4) && address % (ulong)size == 0;
            if(first == null || first != last || !(first is MappedMemory || isRegister))
            {
                throw new RefusedException($"{size} bytes there are neither within one memory nor one register of the Renode platform");
            }
            return first as MappedMemory;
        }

        // In the factory rows, where no firmware has code.
        private const uint ReturnAddress = 0x0080AFF0;
        private const ulong SramStart = 0x20000000;
        private const ulong SramEnd = 0x20008000;
        private const int MostNotes = 1000;

        private static readonly int[] SavedByCall = Enumerable.Range(0, 16)
            .Concat(new[] { (int)CortexMRegisters.CPSR, (int)CortexMRegisters.PRIMASK }).ToArray();

        private bool calling;
        private bool wasAsleep;
        private RegisterValue[] savedRegisters;
        private Message stop;

        private readonly bool stopOnFault;
        private readonly Chip chip;
        private readonly CortexM0Plus core;
        private readonly Adc adc;
        private readonly CycleCounter counter;
        private readonly Recorder recorder;
        private readonly Tracer tracer;
        private readonly StackFollower follower;
        private readonly List<byte> undelivered = new List<byte>();
        private readonly List<string> notes = new List<string>();
    }

    public sealed class RefusedException : Exception
    {
        public RefusedException(string message) : base(message)
        {
        }
    }
}
