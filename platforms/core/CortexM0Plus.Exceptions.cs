using System;
using System.Linq;
using System.Reflection;

using Antmicro.Renode.Logging;
using Antmicro.Renode.Peripherals.CPU;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Renode's core is an ARMv7-M underneath and raises UsageFault, MemManage and DebugMonitor, whose vectors are
    // empty on an M0+. This part turns them into the HardFault that an M0+ takes.
    public sealed partial class CortexM0Plus
    {
        public const int HardFault = 3;

        // Just before an exception's frame is pushed.
        public event Action Stacking;

        public event Action<int> ExceptionEntered;

        public event Action ExceptionReturned;

        // The cause, and r0 to r15 where it happened.
        public event Action<string, uint[]> Faulted;

        // The debugger's end of BKPT 0xAB, given r0 to r15. Without one that is a HardFault, as on a board.
        public Action<uint[]> Semihosting;

        public bool OnProcessStack => (QuickRegister(StackSelector) & ProcessStackBit) != 0;

        public uint QuickRegister(int number) => GetRegisterValue32(number);

        public uint[] CoreRegisters()
        {
            return Enumerable.Range(0, 16).Select(number => (uint)GetRegister(number).RawValue).ToArray();
        }

        // The HardFault is taken once the running block has ended.
        public void RaiseFault(string cause)
        {
            if(raisedFault == null)
            {
                raisedFault = cause;
                faultRegisters = CoreRegisters();
                faultPrimask = PRIMASK;
                PRIMASK = 1u;
                EndSlice();
            }
        }

        private void ExceptionRaised(ulong kind)
        {
            switch((TlibException)kind)
            {
            case TlibException.Interrupt:
                if(raisedFault != null && Nvic.Pending == HardFault)
                {
                    // Renode after 1.16.1 escalates the fault itself, past PRIMASK. It is taken once, by TakeRaisedFault.
                    Nvic.DropFault();
                    break;
                }
                sliceExtraCycles += EntryCycles;
                patience = LeastPatience;
                Stacking?.Invoke();
                CatchUp(); // A more urgent request may fall due, and Renode then takes that one.
                ExceptionEntered?.Invoke(Nvic.Pending);
                break;
            case TlibException.SupervisorCall:
                if(PRIMASK.RawValue != 0)
                {
                    RaiseFault("an SVC with interrupts masked");
                }
                break;
            case TlibException.Breakpoint:
                if(Semihosting != null && Bus.ReadWord(PC.RawValue) == SemihostingCall)
                {
                    Semihosting(CoreRegisters()); // Renode steps over it.
                    break;
                }
                RaiseFault("a BKPT with no debugger");
                break;
            case TlibException.InvalidState:
                RaiseFault("a jump to an address without the Thumb bit");
                break;
            case TlibException.PrefetchAbort:
                RaiseFault($"a jump to 0x{(uint)PC.RawValue:X8}, where there is no code");
                break;
            case TlibException.DataAbort:
                RaiseFault("a bus error");
                break;
            default:
                RaiseFault("an undefined instruction");
                break;
            }
        }

        private void ExceptionEnded()
        {
            sliceExtraCycles += ReturnCycles;
            ExceptionReturned?.Invoke();
        }

        private void TakeRaisedFault()
        {
            if(raisedFault == null)
            {
                return;
            }
            var cause = raisedFault;
            raisedFault = null;
            PRIMASK = faultPrimask;
            if(Borrowed)
            {
                Nvic.DropFault();
                Faulted?.Invoke("HardFault: " + cause, faultRegisters);
                return;
            }
            Stacking?.Invoke();
            var status = XProgramStatusRegister;
            var handler = Bus.ReadDoubleWord(VectorTableOffset + 4 * HardFault);
            var stack = (uint)SP.RawValue;
            var frameAddress = (stack - 32) & ~7u;
            if((status & 0x3F) == HardFault || !IsCode(handler) || !Bus.IsMemory(frameAddress)
                || frameAddress < SramBase)
            {
                LockUp(cause, faultRegisters);
                return;
            }
            this.Log(LogLevel.Info, "HardFault at 0x{0:X8}: {1}", faultRegisters[15], cause);
            Faulted?.Invoke("HardFault: " + cause, faultRegisters);

            var now = CoreRegisters();
            var frame = new[] { now[0], now[1], now[2], now[3], now[12], now[14], now[15], status | (stack & 4) << 7 };
            for(var i = 0u; i < frame.Length; i++)
            {
                Bus.WriteDoubleWord(frameAddress + 4 * i, frame[i]);
            }
            SP = frameAddress;
            var onProcessStack = OnProcessStack;
            if(onProcessStack)
            {
                SelectMainStack();
            }
            LR = (status & 0x3F) != 0 ? 0xFFFFFFF1 : onProcessStack ? 0xFFFFFFFD : 0xFFFFFFF9;
            SetRegister((int)CortexMRegisters.CPSR, status & 0xF0000000 | ThumbBit | HardFault);
            PC = handler;
            Nvic.EnterHardFault();
            readyPs += (long)(EntryCycles / InstructionCycles * instructionPs);
            ExceptionEntered?.Invoke(HardFault);
        }

        private void SelectMainStack()
        {
            if(UsesProcessStack != null)
            {
                UsesProcessStack.SetValue(this, false);
            }
            else
            {
                var processStack = SP;
                SP = OtherSP;
                OtherSP = processStack;
            }
            SetRegister(StackSelector, (uint)GetRegister(StackSelector).RawValue & ~ProcessStackBit);
        }

        // Only a reset ends this.
        private void LockUp(string cause, uint[] registers)
        {
            lockUpCause = cause;
            faultRegisters = registers;
            this.Log(LogLevel.Info, "The core locked up: {0}", cause);
        }

        private bool LockedUp => lockUpCause != null && !Borrowed;

        private bool IsCode(uint vector) => (vector & 1) != 0 && Bus.IsMemory(vector);

        private const ushort SemihostingCall = 0xBEAB;
        private const uint ThumbBit = 1 << 24;
        private const uint SramBase = 0x20000000;

        // Renode 1.16.1 keeps SPSEL in a register of its own, number 21; later releases keep it in CONTROL.
        private static readonly int StackSelector = Enum.IsDefined(typeof(CortexMRegisters), 21) ? 21 : 18;
        private static readonly uint ProcessStackBit = StackSelector == 21 ? 1u : 2u;

        // Later releases also note which pointer is in SP, and swap the two themselves.
        private static readonly PropertyInfo UsesProcessStack = typeof(CortexM).GetProperty("IsUsingProcessSP");

        private string lockUpCause;
        private string raisedFault;
        private uint[] faultRegisters;
        private RegisterValue faultPrimask;

        private enum TlibException
        {
            SupervisorCall = 2,
            PrefetchAbort = 3,
            DataAbort = 4,
            Interrupt = 5,
            Breakpoint = 7,
            InvalidState = 18,
        }
    }
}
