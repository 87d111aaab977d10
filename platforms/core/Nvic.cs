using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.Bus;
using Antmicro.Renode.Peripherals.IRQControllers;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Renode's NVIC, with this core's identity, and with SysTick and SYSRESETREQ on the chip's own time.
    [AllowedTranslations(AllowedTranslation.ByteToDoubleWord | AllowedTranslation.WordToDoubleWord)]
    public sealed class Nvic : NVIC, IDoubleWordPeripheral, IPeripheral
    {
        public Nvic(IMachine machine) : base(machine, priorityMask: 0xC0)
        {
        }

        public SysTick SysTick { get; private set; }

        // The exception that would be taken next if PRIMASK were clear; 0 if there is none.
        public int Pending
        {
            get
            {
                // Newer releases of Renode give null for none, older ones a number past the last interrupt.
                int? number = FindPendingInterrupt();
                return number < 16 + 32 ? number.Value : 0;
            }
        }

        public bool IsEnabled(int exception) => exception < 16 || (base.ReadDoubleWord(Iser) >> exception - 16 & 1) != 0;

        public new void Reset()
        {
            base.Reset();
            SysTick.Reset();
        }

        public new uint ReadDoubleWord(long offset)
        {
            if(IsSysTick(offset))
            {
                lock(core.Timeline)
                {
                    core.CatchUp();
                    var value = SysTick.Read(offset);
                    core.NoteRead("SysTick", "CSR", SysTick.SteadyUntilPs(offset));
                    return value;
                }
            }
            return offset == CpuId ? 0x410CC601 : base.ReadDoubleWord(offset);
        }

        public new void WriteDoubleWord(long offset, uint value)
        {
            if(IsSysTick(offset))
            {
                lock(core.Timeline)
                {
                    core.CatchUp();
                    SysTick.Write(offset, value);
                    core.Chip.NoteReconfigured();
                }
            }
            else if(offset == Aircr && (value & 0xFFFF0004) == 0x05FA0004)
            {
                core.RequestReset(ResetCause.System);
            }
            else
            {
                if(offset == Icsr && (value & ClearPendingSysTick) != 0)
                {
                    SysTick.RequestedPs = null;
                }
                // The unimplemented priority bits are dropped, of which Renode would warn.
                var isPriority = offset >= 0x400 && offset < 0x420 || offset == 0xD1C || offset == 0xD20;
                base.WriteDoubleWord(offset, isPriority ? value & 0xC0C0C0C0 : value);
            }
        }

        internal void Attach(CortexM0Plus cpu)
        {
            core = cpu;
            SysTick = new SysTick(cpu.Timeline, () => SetPendingIRQ(SysTick.Exception));
        }

        // Drops the fault that Renode has made pending.
        internal void DropFault()
        {
            var raised = Pending;
            if(raised >= CortexM0Plus.HardFault && raised <= 12)
            {
                AcknowledgeIRQ();
                CompleteIRQ(raised);
            }
        }

        // Inside a handler of the highest priority Renode does not see HardFault as pre-empting,
        // and nothing else can pre-empt there either.
        internal void EnterHardFault()
        {
            DropFault();
            SetPendingIRQ(CortexM0Plus.HardFault);
            AcknowledgeIRQ();
        }

        private static bool IsSysTick(long offset) => offset >= 0x10 && offset <= 0x1C;

        private const long Iser = 0x100;
        private const long CpuId = 0xD00;
        private const long Icsr = 0xD04;
        private const long Aircr = 0xD0C;
        private const uint ClearPendingSysTick = 1 << 25;

        private CortexM0Plus core;
    }
}
