using System;
using System.Collections.Generic;
using System.Linq;

using Antmicro.Renode.Peripherals.CPU;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // A peripheral read takes Renode microseconds, so polling would run a hundred times slower than real time.
    // A short loop that stores nothing and leaves the registers as they were cannot end before the next alarm.
    // This part jumps there in whole rounds, which the firmware cannot tell from running them.
    public sealed partial class CortexM0Plus
    {
        // The loop's first address, its instructions, and the rounds that were not run.
        public event Action<uint, uint, long> LoopSkipped;

        // A loop that no alarm will end: a branch to itself, or a poll, with the register's name.
        public event Action<string> Stuck;

        // Models report each read, with the time until which it gives the same value if no alarm rings.
        internal void NoteRead(string owner, string register, long steadyUntilPs)
        {
            if(sliceEndPs == NoSlice || Timeline.IsRinging)
            {
                return;
            }
            repeatedReads = ReferenceEquals(register, polledRegister) ? repeatedReads + 1 : 0;
            polledOwner = owner;
            polledRegister = register;
            readsSteadyUntilPs = Math.Min(readsSteadyUntilPs, steadyUntilPs);
            if(repeatedReads == readsBeforeLooking && !probing)
            {
                EndSlice();
            }
        }

        private ExecutionResult RunOrSkip(long untilPs)
        {
            var loop = LoopAround((uint)PC.RawValue);
            var probeCount = ProbeRounds * loop.Instructions;
            var probePs = probeCount * InstructionCycles * Timeline.PsPerSecond / ClockHz;
            if(probeCount > 0 && Timeline.NowPs + 3 * probePs < untilPs && !justProbed)
            {
                return Probe(loop, untilPs);
            }
            justProbed = false;
            var result = Execute(untilPs, patience);
            patience = Math.Min(2 * patience, MostPatience);
            if(repeatedReads >= readsBeforeLooking)
            {
                readsBeforeLooking = Math.Min(2 * readsBeforeLooking, MostPatience);
            }
            repeatedReads = 0;
            return result;
        }

        private ExecutionResult Probe(Loop loop, long untilPs)
        {
            var count = ProbeRounds * loop.Instructions;
            var before = CoreRegisters();
            var flags = XProgramStatusRegister;
            var instructions = Instructions;
            readsSteadyUntilPs = Timeline.Never;
            polledRegister = null;
            probing = justProbed = true;
            var result = Execute(untilPs, count);
            probing = false;
            var closed = result == ExecutionResult.Ok && Instructions - instructions == count && sliceExtraCycles == 0
                && flags == XProgramStatusRegister && before.SequenceEqual(CoreRegisters());
            if(closed)
            {
                lock(Timeline)
                {
                    Skip(loop);
                }
            }
            return result;
        }

        // Renode takes a branch to itself for a WFI, but the core is awake in it and spends cycles.
        private void SpinIfBranchToSelf()
        {
            var address = (uint)PC.RawValue;
            if(address < 2 || !Bus.IsMemory(address) || Bus.ReadWord(address) != BranchToSelf
                || IsWait(Bus.ReadWord(address - 2)))
            {
                return;
            }
            TlibCleanWfiProcState();
            if(Nvic.Pending == 0 || PRIMASK.RawValue != 0)
            {
                readsSteadyUntilPs = Timeline.Never;
                polledRegister = null;
                lock(Timeline)
                {
                    Skip(new Loop { Start = address, Instructions = 1 });
                }
            }
        }

        private void Skip(Loop loop)
        {
            var eventPs = Math.Min(Timeline.NextPs, readsSteadyUntilPs);
            var probePs = ProbeRounds * loop.Instructions * instructionPs;
            var rounds = ProbeRounds * (long)((Math.Min(eventPs, EndPs) - readyPs) / probePs);
            if(loop.Instructions == 1 || eventPs == Timeline.Never && polledRegister != null)
            {
                Stuck?.Invoke(polledRegister == null ? null : $"{polledOwner}.{polledRegister}");
            }
            if(rounds > 0 && Timeline.NowPs < HoldAtPs && !requestedReset.HasValue && stalledUntilPs <= readyPs)
            {
                readyPs += (long)Math.Round(rounds * loop.Instructions * instructionPs);
                Instructions += rounds * loop.Instructions;
                LoopSkipped?.Invoke(loop.Start, loop.Instructions, rounds);
                justProbed = false;
                readsBeforeLooking = LeastReads;
            }
        }

        private Loop LoopAround(uint address)
        {
            if(notInLoops.Contains(address) || !Bus.IsMemory(address) || !Bus.IsMemory(address + LongestLoopBytes))
            {
                return default(Loop);
            }
            for(var end = address; end < address + LongestLoopBytes; end += 2)
            {
                var start = BranchTarget(end);
                if(start <= address && end - start < LongestLoopBytes && Bus.IsMemory(start) && HasNoEffect(start, end))
                {
                    return new Loop { Start = start, Instructions = (end - start) / 2 + 1 };
                }
            }
            notInLoops.Add(address);
            return default(Loop);
        }

        private uint BranchTarget(uint address)
        {
            int opcode = Bus.ReadWord(address);
            if(IsConditionalBranch(opcode))
            {
                return (uint)(address + 4 + 2 * (sbyte)opcode);
            }
            return opcode >> 11 == 0x1C ? (uint)(address + 4 + (opcode << 21 >> 20)) : uint.MaxValue;
        }

        // Arithmetic on the low registers, loads, extensions, NOP, and conditional branches out of the loop.
        private bool HasNoEffect(uint start, uint end)
        {
            for(var address = start; address < end; address += 2)
            {
                int opcode = Bus.ReadWord(address);
                var isLoad = opcode >> 11 == 0x09 || opcode >= 0x5600 && opcode < 0x6000
                    || opcode >= 0x6000 && opcode < 0xA000 && (opcode & 0x800) != 0;
                var leaves = IsConditionalBranch(opcode)
                    && (BranchTarget(address) > end || BranchTarget(address) < start);
                if(!(opcode < 0x4400 || isLoad || opcode >> 8 == 0xB2 || opcode == 0xBF00 || opcode == 0x46C0
                    || leaves))
                {
                    return false;
                }
            }
            return true;
        }

        private static bool IsConditionalBranch(int opcode) => opcode >= 0xD000 && opcode < 0xDE00;

        private static bool IsWait(int opcode) => opcode == 0xBF20 || opcode == 0xBF30;

        private const ushort BranchToSelf = 0xE7FE;
        private const uint LongestLoopBytes = 24;

        // More than a receive buffer holds, as reading that changes it.
        private const uint ProbeRounds = 3;
        private const uint LeastReads = 4;

        // The instructions between two looks.
        private const uint LeastPatience = 1 << 12;
        private const uint MostPatience = 1 << 16;

        private bool probing;
        private bool justProbed;
        private string polledOwner;
        private string polledRegister;
        private uint repeatedReads;
        private uint readsBeforeLooking = LeastReads;
        private uint patience = LeastPatience;
        private long readsSteadyUntilPs;

        private readonly HashSet<uint> notInLoops = new HashSet<uint>();

        private struct Loop
        {
            public uint Start;
            public uint Instructions;
        }
    }
}
