using Antmicro.Renode.Peripherals.SAML21;

namespace Antmicro.Renode.Emgrig
{
    // A thread as an exception found it, to tell afterwards what a context switch stored below its frame.
    public sealed class SavedContext
    {
        public const int MostWords = 16;

        public SavedContext(CortexM0Plus core, Ram ram, uint frame)
        {
            this.ram = ram;
            this.frame = frame;
            for(var i = 0; i < registers.Length; i++)
            {
                registers[i] = core.QuickRegister(4 + i);
            }
            for(var depth = 0; depth < MostWords; depth++)
            {
                before[depth] = Below(depth);
            }
        }

        // The lowest of r4 to r11, or at least r4 to r7, and of what was written right beneath them.
        public uint Lowest(bool switched)
        {
            int matched = 0, words = 0;
            var changed = false;
            for(var depth = 0; depth < MostWords; depth++)
            {
                var word = Below(depth);
                var number = 0;
                while(number < registers.Length && ((matched >> number & 1) != 0 || registers[number] != word))
                {
                    number++;
                }
                var isNew = word != before[depth];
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
            return (matched & 0xF) == 0xF && (switched || changed) ? frame - 4 * (uint)words : frame;
        }

        private uint Below(int depth) => ram[frame - 4 * (uint)(depth + 1)];

        private const uint ReturnToThread = 0xFFFFFFFD;

        private readonly Ram ram;
        private readonly uint frame;
        private readonly uint[] registers = new uint[8], before = new uint[MostWords];
    }
}
