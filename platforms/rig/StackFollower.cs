using Antmicro.Renode.Peripherals.CPU;
using Antmicro.Renode.Peripherals.SAML21;

namespace Antmicro.Renode.Emgrig
{
    // Tells Stacks what the core's stack pointers do. An MSR shows only afterwards, as an SP that is not the last seen.
    public sealed class StackFollower
    {
        public StackFollower(Chip chip, Tracer tracer)
        {
            this.tracer = tracer;
            core = chip.Core;
            Stacks = new Stacks(core, ram = new Ram(core.Bus));
            StackPointerListener.Attach(core, (pc, before, after) =>
            {
                CatchUp(before, pc);
                Stacks.Move(before, pointer = after, pc);
            });
            core.Stacking += Stacking;
            core.ExceptionReturned += Unstacking;
            chip.WasReset += cause => Stacks.Reset(pointer = core.QuickRegister(SP), core.QuickRegister(PC));
        }

        public readonly Stacks Stacks;

        public uint Pointer => pointer;

        // The address of the frame that the latest return has popped.
        public uint PoppedFrame { get; private set; }

        // Before the call's registers are set.
        public void BeginCall(uint top, uint belowArguments, uint address)
        {
            CatchUp(core.QuickRegister(SP), core.QuickRegister(PC));
            pointerBeforeCall = pointer;
            Stacks.BeginCall(top, pointer = belowArguments, address);
        }

        public void EndCall()
        {
            Stacks.EndCall();
            pointer = pointerBeforeCall;
        }

        private void CatchUp(uint now, uint pc)
        {
            if(now != pointer)
            {
                Stacks.Select(pointer, core.OnProcessStack, now, pc);
                pointer = now;
            }
        }

        private void Stacking()
        {
            uint now = core.QuickRegister(SP), pc = core.QuickRegister(PC), frame = (now - Stacks.FrameBytes) & ~7u;
            var process = core.OnProcessStack;
            tracer?.Add(Tracer.Kind.Interrupt, 0, pc, frame);
            if(now != pointer || process != Stacks.OnProcess)
            {
                Stacks.Select(pointer, process, now, pc);
            }
            if(process)
            {
                Stacks.LeaveThread(frame, pointer = core.QuickRegister(OtherSP), pc);
                return;
            }
            Stacks.Lower(pointer = frame, pc);
        }

        // The PC holds EXC_RETURN.
        private void Unstacking()
        {
            uint msp = core.QuickRegister(SP), code = core.QuickRegister(PC), frame = msp;
            CatchUp(msp, code);
            if((code & 4) != 0)
            {
                Stacks.ResumeThread(frame = core.QuickRegister(OtherSP), msp);
            }
            PoppedFrame = frame;
            pointer = frame + Stacks.FrameBytes + (ram[frame + 28] >> 7 & 4);
        }

        private const int SP = 13, PC = 15, OtherSP = (int)CortexMRegisters.OtherSP;

        private uint pointer, pointerBeforeCall;

        private readonly CortexM0Plus core;
        private readonly Ram ram;
        private readonly Tracer tracer;
    }
}
