using System;
using System.Reflection;

using Antmicro.Renode.Peripherals.CPU;
using Antmicro.Renode.Peripherals.CPU.GuestProfiling;

namespace Antmicro.Renode.Emgrig
{
    // Renode tells its guest profiler of each instruction that writes SP, which costs far less than a hook on every
    // block. It takes only profilers of its own, so this one has to set two private fields.
    public sealed class StackPointerListener : BaseProfiler
    {
        // `written` gets the instruction's address, and SP before and after. MSR and exceptions are not reported.
        public static void Attach(TranslationCPU cpu, Action<uint, uint, uint> written)
        {
            Field("profiler").SetValue(cpu, new StackPointerListener(cpu, written));
            ((Action<int>)Field("TlibEnableGuestProfiler").GetValue(cpu))(1);
        }

        public override void OnStackPointerChange(ulong address, ulong before, ulong after, ulong instructions)
        {
            written((uint)address, (uint)before, (uint)after);
        }

        public override void StackFrameAdd(ulong address, ulong returnAddress, ulong instructions) { }

        public override void StackFramePop(ulong address, ulong returnAddress, ulong instructions) { }

        public override void OnContextChange(ulong context) { }

        public override void InterruptEnter(ulong exception) { }

        public override void InterruptExit(ulong exception) { }

        public override void FlushBuffer() { }

        private static FieldInfo Field(string name)
        {
            var field = typeof(TranslationCPU).GetField(name, BindingFlags.Instance | BindingFlags.NonPublic);
            if(field == null)
            {
                throw new NotSupportedException($"This Renode has no TranslationCPU.{name}, which following the stacks needs. Use 1.16.1.");
            }
            return field;
        }

        private StackPointerListener(TranslationCPU cpu, Action<uint, uint, uint> written) : base(cpu, false, null)
        {
            this.written = written;
        }

        private readonly Action<uint, uint, uint> written;
    }
}
