using System;
using System.Collections.Generic;
using System.Linq;

using Antmicro.Renode.Core;
using Antmicro.Renode.Logging;
using Antmicro.Renode.Peripherals.Memory;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // The values are the bits of RSTC.RCAUSE.
    public enum ResetCause
    {
        PowerOn = 0x01,
        BrownOut = 0x04,
        External = 0x10,
        Watchdog = 0x20,
        System = 0x40,
    }

    // What joins the models: time, the clock tree and reset.
    public sealed class Chip : IPeripheral
    {
        public Chip(IMachine machine, CortexM0Plus cpu, MappedMemory sram, MappedMemory lpSram)
        {
            Machine = machine;
            Core = cpu;
            Timeline = cpu.Timeline;
            rams = new[] { sram, lpSram };
            cpu.Chip = this;
        }

        public readonly IMachine Machine;
        public readonly CortexM0Plus Core;
        public readonly Timeline Timeline;

        public event Action Resetting;

        public event Action<ResetCause> WasReset;

        // The CPU's clock or a timer's period may have changed.
        public event Action Reconfigured;

        public double SupplyMicrovolts { get; set; } = 3300000;

        // How fast (positive) or slow the internal oscillators run, as a fraction.
        public double ClockError
        {
            get
            {
                return clockError;
            }

            set
            {
                lock(Timeline)
                {
                    clockError = value;
                    ClocksChanged();
                }
            }
        }

        // Null leaves everything wired.
        public Wiring Wiring { get; set; }

        // The ids of the rules that do not end the run.
        public readonly HashSet<string> Allowed = new HashSet<string>();

        // By the oscillator's name, its own error as a fraction. It comes on top of ClockError.
        public readonly Dictionary<string, double> OscillatorErrors = new Dictionary<string, double>();

        // What the two RAMs hold at power-on; null is zeros.
        public byte[][] RamsAtPowerOn { get; set; }

        public ResetCause LastReset { get; private set; } = ResetCause.PowerOn;

        public IEnumerable<T> All<T>() => models.OfType<T>();

        // Renode's `machine Reset` resets each model itself.
        public void Reset()
        {
            LastReset = ResetCause.PowerOn;
        }

        // Flash keeps its contents. Not for use from inside an instruction: see CortexM0Plus.RequestReset.
        public void ResetNow(ResetCause cause)
        {
            var powerLost = cause == ResetCause.PowerOn || cause == ResetCause.BrownOut;
            Resetting?.Invoke();
            LastReset = cause;
            Nvmctrl.EndOperation(torn: powerLost);
            foreach(var model in models.Where(model => powerLost || !model.InBackupDomain))
            {
                model.Reset();
            }
            if(cause == ResetCause.PowerOn)
            {
                Array.ForEach(rams, ram => ram.ZeroAll());
                for(var i = 0; i < (RamsAtPowerOn?.Length ?? 0); i++)
                {
                    rams[i].WriteBytes(0, RamsAtPowerOn[i]);
                }
            }
            Core.Restart();
            this.Log(LogLevel.Info, "Reset: {0}", cause);
            WasReset?.Invoke(cause);
        }

        // By their numbers in EVSYS, what takes the level.
        internal readonly SortedDictionary<int, Action<bool>> EventUsers = new SortedDictionary<int, Action<bool>>();

        // By their numbers in the DMAC, the triggers that last as long as a flag does.
        internal readonly Dictionary<int, Func<bool>> HeldTriggers = new Dictionary<int, Func<bool>>();

        internal Dmac Dmac { get; private set; }

        internal Eic Eic { get; private set; }

        internal Evsys Evsys { get; private set; }

        internal Gclk Gclk { get; private set; }

        internal Mclk Mclk { get; private set; }

        internal Oscctrl Oscctrl { get; private set; }

        internal Osc32kctrl Osc32kctrl { get; private set; }

        internal Supc Supc { get; private set; }

        internal Pac Pac { get; private set; }

        internal Port Port { get; private set; }

        internal Pm Pm { get; private set; }

        internal Nvmctrl Nvmctrl { get; private set; }

        // An internal oscillator's rate over its nominal one.
        internal double DriftOf(string oscillator)
        {
            OscillatorErrors.TryGetValue(oscillator, out var own);
            return (1 + ClockError) * (1 + own);
        }

        internal void Add(Model model)
        {
            models.Add(model);
            Dmac = model as Dmac ?? Dmac;
            Eic = model as Eic ?? Eic;
            Evsys = model as Evsys ?? Evsys;
            Gclk = model as Gclk ?? Gclk;
            Mclk = model as Mclk ?? Mclk;
            Oscctrl = model as Oscctrl ?? Oscctrl;
            Osc32kctrl = model as Osc32kctrl ?? Osc32kctrl;
            Supc = model as Supc ?? Supc;
            Pac = model as Pac ?? Pac;
            Port = model as Port ?? Port;
            Pm = model as Pm ?? Pm;
            Nvmctrl = model as Nvmctrl ?? Nvmctrl;
        }

        internal void Boot()
        {
            models.ForEach(model => model.Boot());
            ClocksChanged();
        }

        internal void ClocksChanged()
        {
            Gclk.Recalculate();
            Core.SetClock(Supc.HoldsReset ? 0 : Mclk.CpuHz);
            models.ForEach(model => model.ClocksChanged());
            NoteReconfigured();
        }

        internal void PinsChanged() => models.ForEach(model => model.PinsChanged());

        internal void TriggersChanged() => models.ForEach(model => model.TriggersChanged());

        internal void NoteReconfigured() => Reconfigured?.Invoke();

        internal void FellAsleep()
        {
            if(Pm.SleepsDeeply)
            {
                models.ForEach(model => model.EnterDeepSleep(powerOff: Pm.SleepsWithoutPower));
            }
        }

        private double clockError;

        private readonly MappedMemory[] rams;
        private readonly List<Model> models = new List<Model>();
    }
}
