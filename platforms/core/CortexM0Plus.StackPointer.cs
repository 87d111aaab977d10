using System;

using Antmicro.Renode.Utilities.Binding;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Renode tells its guest profiler of each instruction that writes SP. This part listens in, which costs far
    // less than a hook on every block.
    public sealed partial class CortexM0Plus
    {
        // The instruction's address, and SP before and after. MSR and exceptions are not reported.
        public void FollowStackPointer(Action<uint, uint, uint> written)
        {
            stackPointerWritten = written;
            EnableAnnouncements(1);
        }

        public bool OnProcessStack => (GetRegisterValue32(StackSelector) & ProcessStackBit) != 0;

        public uint QuickRegister(int number) => GetRegisterValue32(number);

        // Unlike CatchUp, this rings no alarms.
        public long PositionPs => sliceEndPs == NoSlice ? Timeline.NowPs : Math.Min(SlicePositionPs, EndPs);

        // Renode binds the first method of this name, which is ours.
        [Export]
        private new void OnStackPointerChange(ulong address, ulong before, ulong after, ulong instructions)
        {
            stackPointerWritten?.Invoke((uint)address, (uint)before, (uint)after);
            base.OnStackPointerChange(address, before, after, instructions);
        }

        private Action<uint, uint, uint> stackPointerWritten;

#pragma warning disable 649
        [Import(Name = "tlib_enable_guest_profiler")]
        private Action<int> EnableAnnouncements;
#pragma warning restore 649
    }
}
