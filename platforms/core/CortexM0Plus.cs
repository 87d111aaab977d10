using System;
using System.Reflection;

using Antmicro.Renode.Core;
using Antmicro.Renode.Logging;
using Antmicro.Renode.Peripherals.CPU;
using Antmicro.Renode.Time;
using Antmicro.Renode.Utilities.Binding;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // Renode's Cortex-M, running on the clock that the firmware has set up, at a fixed number of cycles an instruction.
    //
    // Renode's own rate is a whole number of MIPS that cannot change within a quantum. So we declare 1000 MIPS,
    // take each "instruction" that Renode grants as a nanosecond, and spend it on real instructions and alarms.
    // What the firmware sees then does not depend on the quantum.
    public sealed partial class CortexM0Plus : CortexM
    {
        // Typical of compiled code without wait states, and exact for a count-down loop.
        public const double InstructionCycles = 1.5;
        public const int EntryCycles = 15;
        public const int ReturnCycles = 10;

        public CortexM0Plus(IMachine machine, Nvic nvic) : base("cortex-m0+", machine, nvic)
        {
            Nvic = nvic;
            PerformanceInMips = 1000;
            nvic.Attach(this);
            Timeline.Scheduled += duePs =>
            {
                if(duePs < sliceEndPs)
                {
                    EndSlice();
                }
            };
            AddHookAtInterruptBegin(ExceptionRaised);
            AddHookAtInterruptEnd(_ => ExceptionEnded());
        }

        public readonly Nvic Nvic;
        public readonly Timeline Timeline = new Timeline();

        // The chip's time stands still here, while Renode's goes on.
        public long HoldAtPs = Timeline.Never;

        // Asked at each address hook; true hides it from Renode.
        public Func<bool> ClaimsBreakpoint;

        // While a debugger runs a function on the core, a fault is reported but not taken, and a lock-up is set aside.
        public bool Borrowed;

        // Where the chip's resets find the vectors: past the boot loader, for an image that was linked to follow one.
        public uint ResetVectorTable { get; set; }

        public double ClockHz { get; private set; }

        public long AsleepPs { get; private set; }

        public long LastAsleepPs { get; private set; }

        public bool Asleep { get; private set; }

        // Since power-on; Renode's own count starts again at each reset.
        public long Instructions { get; private set; }

        // The time within a running block. Unlike CatchUp, this rings no alarms.
        public long PositionPs => sliceEndPs == NoSlice ? Timeline.NowPs : Math.Min(SlicePositionPs, EndPs);

        // Renode gives a halted CPU no time, and the chip's timers run on that. So it is not told.
        public override bool IsHalted
        {
            get
            {
                // Renode after 1.16.1 asks under this lock whether to start the CPU's thread.
                return isHalted && !System.Threading.Monitor.IsEntered(pauseLock);
            }

            set
            {
                isHalted = value;
                EndSlice();
            }
        }

        public override void Reset()
        {
            base.Reset();
            Forget();
        }

        public void Hold()
        {
            HoldAtPs = Timeline.NowPs;
            EndSlice();
        }

        public void RequestReset(ResetCause cause)
        {
            requestedReset = cause;
            EndSlice();
        }

        // The core does nothing until then, as when it waits for the flash.
        public void StallUntil(long timePs)
        {
            stalledUntilPs = timePs;
            EndSlice();
        }

        // Leaves a WFI or WFE, or acts as if one had just run.
        public void SetAsleep(bool asleep)
        {
            if(Asleep && !asleep)
            {
                TlibCleanWfiProcState();
                SetEventFlag(true);
            }
            Asleep = keptAsleep = asleep;

            // Renode's NVIC does not notice PRIMASK being cleared from outside.
            Nvic.FindPendingInterrupt();
        }

        public void Boot()
        {
            if(!booted)
            {
                booted = true;
                Chip.Boot();
            }
        }

        // Brings time up to the start of the block that is running.
        public void CatchUp()
        {
            if(sliceEndPs != NoSlice && OnPossessedThread)
            {
                Timeline.AdvanceTo(Math.Min(SlicePositionPs, EndPs));
            }
        }

        public override void SyncTime()
        {
            if(!OnPossessedThread || !inGrant)
            {
                return;
            }
            lock(Timeline)
            {
                CatchUp();
            }
            var nanoseconds = (Timeline.NowPs - reportedPs) / PsPerNs;
            reportedPs += nanoseconds * PsPerNs;
            ReportProgress((ulong)nanoseconds);
        }

        public override ExecutionResult ExecuteInstructions(ulong grantedNs, out ulong spentNs)
        {
            Boot();
            reportedPs = Timeline.NowPs - unreportedPs;
            if(IsSingleStepMode)
            {
                return StepOnce(out spentNs);
            }
            grantEndPs = reportedPs + (long)grantedNs * PsPerNs;
            inGrant = true;
            var result = ExecutionResult.Ok;
            while(result == ExecutionResult.Ok && Timeline.NowPs < EndPs && !isPaused && !currentHaltedState && !IsSingleStepMode)
            {
                result = RunSlice();
                if(RenodeTimerIsDueSooner)
                {
                    break;
                }
            }
            inGrant = false;
            var held = Timeline.NowPs >= HoldAtPs;
            spentNs = (ulong)((Math.Min(held ? grantEndPs : Timeline.NowPs, grantEndPs) - reportedPs) / PsPerNs);
            unreportedPs = held ? 0 : Timeline.NowPs - reportedPs - (long)spentNs * PsPerNs;
            return result;
        }

        internal Chip Chip;

        internal void SetClock(double hz)
        {
            if(hz != ClockHz)
            {
                ClockHz = hz;
                Nvic.SysTick.SetClock(hz);
                EndSlice();
            }
        }

        // Renode's own reset waits for the end of the quantum, and forgets the symbols.
        internal void Restart()
        {
            ResetCore();
            Nvic.Reset();
            Forget();
            Boot();
            VectorTableOffset = ResetVectorTable;
            var entry = Bus.ReadDoubleWord(ResetVectorTable + 4);
            SP = Bus.ReadDoubleWord(ResetVectorTable) & ~3u;
            PC = IsCode(entry) ? entry : 1u;
            if(!IsCode(entry))
            {
                LockUp($"the reset vector, 0x{entry:X8}, is not the address of Thumb code", CoreRegisters());
            }
        }

        private long EndPs => Math.Min(grantEndPs, HoldAtPs);

        private double SliceLength => ExecutedInstructions - sliceStartCount + sliceExtraCycles / InstructionCycles;

        private long SlicePositionPs => sliceStartPs + (long)Math.Ceiling(SliceLength * instructionPs);

        // One of Renode's own peripherals may have started a timer since the grant.
        private bool RenodeTimerIsDueSooner =>
            ((BaseClockSource)machine.ClockSource).NearestLimitIn.TotalNanoseconds
                < (ulong)((grantEndPs - reportedPs) / PsPerNs);

        // Renode grants a step one nanosecond, and keeps that in a private field. A step takes what it needs of the
        // quantum; what does not fit is reported with the next one.
        private ExecutionResult StepOnce(out ulong spentNs)
        {
            var quantumEnd = ((TimeSourceBase)TimeHandle.TimeSource).NearestSyncPoint;
            var leftNs = Math.Max((long)quantumEnd.TotalNanoseconds - (long)TimeHandle.TotalElapsedTime.TotalNanoseconds, 1);
            var instructionEndPs = Math.Max(Timeline.NowPs, readyPs) + (long)Math.Ceiling(InstructionCycles * Timeline.PsPerSecond / Math.Max(ClockHz, 1));
            grantEndPs = Math.Max(reportedPs + leftNs * PsPerNs, instructionEndPs);
            var result = RunSlice();
            lock(Timeline)
            {
                Timeline.AdvanceTo(Math.Min(readyPs, EndPs));
            }
            spentNs = (ulong)Math.Max(Math.Min((Timeline.NowPs - reportedPs) / PsPerNs, GrantField == null ? 1 : leftNs), 1);
            unreportedPs = Timeline.NowPs - reportedPs - (long)spentNs * PsPerNs;
            GrantField?.SetValue(this, spentNs);
            return result;
        }

        // Runs, sleeps or stalls up to the next alarm.
        private ExecutionResult RunSlice()
        {
            var result = ExecutionResult.Ok;
            long untilPs;
            lock(Timeline)
            {
                untilPs = Math.Min(EndPs, Timeline.NextPs);
            }
            var mayRun = ClockHz > 0 && !LockedUp && !isHalted;
            if(IsSingleStepMode && !keptAsleep && mayRun && stalledUntilPs <= Timeline.NowPs)
            {
                result = Execute(Math.Max(untilPs, readyPs), 1);
            }
            else if(Math.Max(readyPs, stalledUntilPs) <= Timeline.NowPs && mayRun)
            {
                keptAsleep = keptAsleep && !Nvic.MaskedInterruptPresent;
                result = keptAsleep ? result : Asleep ? Execute(untilPs, LeastPatience) : RunOrSkip(untilPs);
            }
            lock(Timeline)
            {
                ResetIfRequested();
                if(LockedUp)
                {
                    Faulted?.Invoke("Lock-up: " + lockUpCause, faultRegisters);
                }
                var idle = Asleep || LockedUp || isHalted || ClockHz <= 0;
                var fromPs = Timeline.NowPs;
                var toPs = Math.Min(EndPs, Timeline.NextPs);
                if(Asleep)
                {
                    Chip.FellAsleep();
                    LastAsleepPs = toPs;
                }
                Timeline.AdvanceTo(idle ? toPs : Math.Min(toPs, Math.Max(readyPs, stalledUntilPs)));
                AsleepPs += Asleep ? Timeline.NowPs - fromPs : 0;
                ResetIfRequested();
            }
            return result;
        }

        internal void ResetIfRequested()
        {
            if(requestedReset.HasValue)
            {
                Chip.ResetNow(requestedReset.Value);
            }
        }

        private ExecutionResult Execute(long untilPs, uint mostInstructions)
        {
            sliceStartPs = Math.Max(Timeline.NowPs, readyPs);
            sliceStartCount = ExecutedInstructions;
            sliceExtraCycles = 0;
            instructionPs = InstructionCycles * Timeline.PsPerSecond / Math.Max(ClockHz, 1);
            sliceEndPs = untilPs;
            var count = Math.Max(1, Math.Min(Math.Ceiling((untilPs - sliceStartPs) / instructionPs), mostInstructions));
            ulong executed;
            var result = base.ExecuteInstructions((ulong)count, out executed);
            sliceEndPs = NoSlice;
            readyPs = SlicePositionPs;
            Instructions += (long)executed;

            if(result == ExecutionResult.WaitingForInterrupt && executed > 0 && raisedFault == null)
            {
                SpinIfBranchToSelf();
            }

            // A WFI ends the slice even if an interrupt is pending, so only a second try tells.
            Asleep = result == ExecutionResult.WaitingForInterrupt && executed == 0 && sliceExtraCycles == 0;
            if(result == ExecutionResult.Aborted)
            {
                RaiseFault($"a jump to 0x{(uint)PC.RawValue:X8}, where there is no code");
            }
            TakeRaisedFault();
            var handled = result == ExecutionResult.WaitingForInterrupt || result == ExecutionResult.Aborted
                || result == ExecutionResult.StoppedAtBreakpoint && ClaimsBreakpoint != null && ClaimsBreakpoint();
            return handled ? ExecutionResult.Ok : result;
        }

        private void EndSlice()
        {
            if(sliceEndPs != NoSlice)
            {
                RequestReturn();
            }
        }

        private void Forget()
        {
            requestedReset = null;
            raisedFault = lockUpCause = null;
            booted = keptAsleep = Asleep = false;
            readyPs = stalledUntilPs = 0;
        }

        private const long PsPerNs = 1000;
        private const long NoSlice = -1;

        private static readonly FieldInfo GrantField =
            typeof(BaseCPU).GetField("instructionsLeftThisRound", BindingFlags.Instance | BindingFlags.NonPublic);

        private bool isHalted;
        private bool booted;
        private bool inGrant;
        private bool keptAsleep;
        private ResetCause? requestedReset;
        private long grantEndPs;
        private long reportedPs;
        private long unreportedPs;
        private long readyPs;
        private long stalledUntilPs;
        private long sliceStartPs;
        private long sliceEndPs = NoSlice;
        private ulong sliceStartCount;
        private ulong sliceExtraCycles;
        private double instructionPs;

#pragma warning disable 649
        [Import(Name = "tlib_reset")]
        private Action ResetCore;
#pragma warning restore 649
    }
}
