using System;
using System.Collections.Generic;

using Antmicro.Renode.Peripherals.SAML21;

namespace Antmicro.Renode.Emgrig
{
    // Prices each block that Renode executes with the Cortex-M0+ table: no wait states, the one-cycle multiplier.
    public sealed class CycleCounter
    {
        public CycleCounter(CortexM0Plus core, Port port, StackFollower stack, Tracer tracer)
        {
            this.core = core;
            this.stack = stack;
            this.tracer = tracer;
            port.IobusAccessed += () =>
            {
                Cycles--;
                tracer.Add(Tracer.Kind.Iobus, 0, (uint)core.PC.RawValue);
            };
            core.SetHookAtBlockEnd(BlockEnded);
            core.LoopSkipped += (address, instructions, rounds) =>
            {
                var price = PriceOf(address, instructions);
                Cycles += rounds * (price.Cycles + (price.Condition == NoCondition ? 0 : 1));
                for(; rounds > 0; rounds -= uint.MaxValue)
                {
                    tracer.Add(Tracer.Kind.Loop, instructions, address, (uint)Math.Min(rounds, uint.MaxValue));
                }
            };
        }

        public long Cycles { get; set; }

        public void ForgetCode() => prices.Clear();

        private void BlockEnded(ulong address, uint instructions)
        {
            Price price;
            var key = (long)(address << 16 | instructions);
            if(!prices.TryGetValue(key, out price))
            {
                price = PriceOf(address, instructions);
                if(address < RamStart)
                {
                    prices[key] = price;
                }
            }
            var isTaken = price.Condition != NoCondition && core.EvaluateConditionCode(price.Condition);
            Cycles += price.Cycles + (isTaken ? 1 : 0);
            tracer.Add(Tracer.Kind.Block, instructions | (isTaken ? 1u << 16 : 0), (uint)address, stack.Pointer);
        }

        private Price PriceOf(ulong address, uint instructions)
        {
            var price = new Price { Condition = NoCondition };
            for(var i = 0; i < instructions; i++)
            {
                var opcode = core.Bus.ReadWord(address);
                var wide = opcode >= 0xE800;
                for(var end = address + (wide ? 4u : 2u); address < end; address += 2)
                {
                    if(address >= RamStart)
                    {
                        tracer.Add(Tracer.Kind.Code, 0, (uint)address, core.Bus.ReadWord(address));
                    }
                }
                // BL, MRS, MSR and the barriers are the only 32-bit instructions.
                price.Cycles += wide ? 3 : NarrowCycles(opcode);
                price.Condition = opcode >= 0xD000 && opcode < 0xDE00 ? (uint)(opcode >> 8 & 0xF) : NoCondition;
            }
            return price;
        }

        // A conditional branch is priced as not taken.
        private static int NarrowCycles(int opcode)
        {
            if(opcode >= 0x4700 && opcode < 0xA000 || opcode >= 0xE000)
            {
                return 2; // BX, BLX, single loads and stores, B
            }
            if((opcode & 0xFD87) == 0x4487)
            {
                return 2; // ADD or MOV to PC
            }
            if((opcode & 0xF000) == 0xC000)
            {
                return 1 + CountBits(opcode & 0xFF); // LDM, STM
            }
            if((opcode & 0xF600) == 0xB400)
            {
                return ((opcode & 0xFF00) == 0xBD00 ? 3 : 1) + CountBits(opcode & 0x1FF); // POP with PC; PUSH, POP
            }
            return opcode == Wfe || opcode == Wfi ? 2 : 1;
        }

        private static int CountBits(int bits) => bits == 0 ? 0 : 1 + CountBits(bits & bits - 1);

        private const uint NoCondition = 0xF;
        private const ulong RamStart = 0x20000000;
        private const int Wfe = 0xBF20;
        private const int Wfi = 0xBF30;

        private readonly CortexM0Plus core;
        private readonly StackFollower stack;
        private readonly Tracer tracer;
        private readonly Dictionary<long, Price> prices = new Dictionary<long, Price>();

        private sealed class Price
        {
            public int Cycles;
            public uint Condition;
        }
    }
}
