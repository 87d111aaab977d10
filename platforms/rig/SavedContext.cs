using System;

using Antmicro.Renode.Peripherals.SAML21;

namespace Antmicro.Renode.Emgrig
{
    // A thread as an exception found it, to tell afterwards what a context switch stored below its frame.
    public sealed class SavedContext
    {
        public const int MostWords = 16;

        // 0 outside the RAM.
        public static uint WordAt(CortexM0Plus core, uint address)
        {
            return BitConverter.ToUInt32(BytesAt(core, address, 4), 0);
        }

        public SavedContext(CortexM0Plus core, uint frame, uint pc)
        {
            this.core = core;
            Frame = frame;
            Pc = pc;
            for(var i = 0; i < registers.Length; i++)
            {
                registers[i] = core.QuickRegister(4 + i);
            }
            before = Below();
        }

        public readonly uint Frame, Pc;

        // The lowest of r4 to r11, or at least r4 to r7, and of what was written right beneath them.
        public uint Lowest(bool switched)
        {
            var now = Below();
            int matched = 0, words = 0;
            var changed = false;
            for(var depth = 0; depth < MostWords; depth++)
            {
                var word = BitConverter.ToUInt32(now, 4 * (MostWords - 1 - depth));
                var number = 0;
                while(number < registers.Length && ((matched >> number & 1) != 0 || registers[number] != word))
                {
                    number++;
                }
                var isNew = word != BitConverter.ToUInt32(before, 4 * (MostWords - 1 - depth));
                if(number < registers.Length || depth == words && (isNew || word == ReturnToThread))
                {
                    matched |= 1 << number;
                    changed |= isNew;
                    words = depth + 1;
                }
                else if(depth > words)
                {
                    break;
                }
            }
            return (matched & 0xF) == 0xF && (switched || changed) ? Frame - 4 * (uint)words : Frame;
        }

        private static byte[] BytesAt(CortexM0Plus core, uint address, int size)
        {
            var bytes = new byte[size];
            var last = address + (uint)size - 1;
            var first = Math.Max(address, last & 0xF0000000);
            if(last >> 29 == 1 && first <= last && core.Bus.IsMemory(last))
            {
                core.Bus.ReadBytes(first, (int)(last + 1 - first), bytes, (int)(first - address));
            }
            return bytes;
        }

        private byte[] Below() => BytesAt(core, Frame - 4 * MostWords, 4 * MostWords);

        private const uint ReturnToThread = 0xFFFFFFFD;

        private readonly CortexM0Plus core;
        private readonly uint[] registers = new uint[8];
        private readonly byte[] before;
    }
}
