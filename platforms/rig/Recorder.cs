using System;
using System.Collections.Generic;
using System.Linq;

using Antmicro.Renode.Peripherals.SAML21;

namespace Antmicro.Renode.Emgrig
{
    // Notes what happens on a chip, as rows of kind, time and four values. Python reads them in events.py.
    public sealed class Recorder
    {
        public Recorder(Chip chip, CycleCounter counter, StackFollower stack, Tracer tracer)
        {
            this.stack = stack;
            this.tracer = tracer;
            this.chip = chip;
            this.counter = counter;
            core = chip.Core;
            var adc = chip.All<Adc>().Single();
            adc.Converted += (startPs, result) => Note(Kind.Adc, startPs, result,
                adc.SeenPins.Length == 0 ? 1 : 0, adc.SeenPins.Where(pin => pin >= 0).Sum(pin => 1L << pin));
            adc.Overran += () => Note(Kind.Overrun, NowPs);
            var dac = chip.All<Dac>().Single();
            dac.Written += (channel, code) => Note(Kind.Dac, NowPs, code, channel);
            dac.Released += channel => Note(Kind.DacRelease, NowPs, channel);
            var usarts = chip.All<Sercom>().ToList();
            foreach(var usart in usarts)
            {
                var line = usarts.IndexOf(usart);
                usart.BeganSending += value => Note(Kind.Uart, NowPs, value, line);
                usart.EndedSending += cutOff => Note(Kind.UartEnd, NowPs, cutOff ? 1 : 0, line);
                var sercom = usart.Name.Last() - '0';
                usart.Carried += (isI2c, row) => Note(Kind.Bus, row[0], row[1], row[2], row[3], 2 * sercom + (isI2c ? 1 : 0));
            }
            chip.All<Port>().Single().OutputChanged += (pin, level) =>
                Note(Kind.Pin, NowPs, level == null ? 2 : level.Value ? 1 : 0, pin);
            chip.All<Port>().Single().PwmChanged += (pin, pwm) =>
            {
                Note(Kind.Pin, NowPs, 3, pin);
                Note(Kind.Pwm, pwm.OriginPs, BitConverter.DoubleToInt64Bits(pwm.RisePs), pin,
                    BitConverter.DoubleToInt64Bits(pwm.HighPs), BitConverter.DoubleToInt64Bits(pwm.PeriodPs));
            };
            chip.Reconfigured += NoteRates;
            chip.Resetting += () => rows.AddRange(Unfinished().SelectMany(row => row));
            chip.WasReset += cause =>
            {
                NoteRates();
                active.Clear();
                chained = false;
                tracer?.Add(Tracer.Kind.Reset);
                Note(Kind.Reset, NowPs, (long)cause);
            };
            core.ExceptionEntered += Entered;
            core.ExceptionReturned += Returned;
            foreach(var model in chip.All<Model>())
            {
                foreach(var end in model.IRQ.Endpoints.Where(end => end.Receiver == core.Nvic))
                {
                    sources[16 + end.Number] = model;
                }
            }
        }

        // `exception` 0 means any handler. Watches are numbered in the order in which they are added.
        public void Watch(ulong address, int size, int exception)
        {
            watches.Add(new Watched { Address = address, Size = size, Exception = exception });
        }

        // The count and the rows of what is unfinished for now, then the rows that are new.
        public long[] TakeRows()
        {
            var unfinished = Unfinished().ToList();
            var taken = new long[] { unfinished.Count }.Concat(unfinished.SelectMany(row => row)).Concat(rows).ToArray();
            rows.Clear();
            return taken;
        }

        // Starts the record afresh, once the power is on.
        public void Forget()
        {
            rows.Clear();
            clockHz = 0;
            NoteRates();
        }

        private long NowPs => chip.Timeline.NowPs;

        private long Cycles => counter?.Cycles ?? 0;

        private void Note(Kind kind, long timePs, long first = 0, long second = 0, long third = 0, long fourth = 0)
        {
            rows.Add((long)kind);
            rows.Add(timePs);
            rows.Add(first);
            rows.Add(second);
            rows.Add(third);
            rows.Add(fourth);
        }

        private void NoteRates()
        {
            if(core.ClockHz > 0 && core.ClockHz != clockHz)
            {
                clockHz = core.ClockHz;
                Note(Kind.Clock, NowPs, (long)Math.Round(clockHz));
            }
            NotePeriod(SysTick.Exception, core.Nvic.SysTick.PeriodPs);
            foreach(var source in sources)
            {
                NotePeriod(source.Key, source.Value.RequestPeriodPs);
            }
        }

        private void NotePeriod(int exception, long periodPs)
        {
            if(periodsPs[exception] != periodPs)
            {
                periodsPs[exception] = periodPs;
                Note(Kind.Period, NowPs, exception, periodPs);
            }
        }

        // A line that stayed high requests again as its handler returns.
        private long RequestedPs(int exception)
        {
            Model source;
            if(exception == SysTick.Exception)
            {
                return core.Nvic.SysTick.RequestedPs ?? NowPs;
            }
            if(!sources.TryGetValue(exception, out source) || !source.IRQ.IsSet)
            {
                return NowPs;
            }
            return source.RequestedPs > enteredPs[exception] ? source.RequestedPs : returnedPs[exception];
        }

        private IEnumerable<long[]> Unfinished()
        {
            foreach(var activation in active)
            {
                // A scheduler may idle in SVC or PendSV.
                var idles = activation.Exception < SysTick.Exception && activation.Exception > CortexM0Plus.HardFault;
                var sincePs = idles ? Math.Max(activation.RequestedPs, core.LastAsleepPs) : activation.RequestedPs;
                yield return new[] { (long)Kind.Unfinished, NowPs, activation.Exception, sincePs, 1, 1 };
            }
            var waiting = sources.Where(source => source.Value.IRQ.IsSet).Select(source => source.Key).ToList();
            if(core.Nvic.SysTick.RequestedPs.HasValue)
            {
                waiting.Add(SysTick.Exception);
            }
            foreach(var exception in waiting.Where(each => active.All(activation => activation.Exception != each)))
            {
                var enabled = core.Nvic.IsEnabled(exception) ? 1 : 0;
                yield return new[] { (long)Kind.Unfinished, NowPs, exception, RequestedPs(exception), 0, enabled };
            }
        }

        private void Entered(int exception)
        {
            core.CatchUp();
            NoteRates();
            var activation = new Activation
            {
                Exception = exception, RequestedPs = RequestedPs(exception), StartPs = NowPs, StartCycles = Cycles,
            };
            enteredPs[exception] = NowPs;
            if(exception == SysTick.Exception)
            {
                core.Nvic.SysTick.RequestedPs = null;
            }
            active.Push(activation);
            tracer?.AddTime(NowPs);
            tracer?.Add(Tracer.Kind.Enter, (uint)exception);
            Charge(activation, chained ? TailChainCycles : CortexM0Plus.EntryCycles);
            chained = false;
        }

        private void Returned()
        {
            if(active.Count == 0)
            {
                return;
            }
            core.CatchUp();
            var activation = active.Pop();
            chained = counter != null && core.Nvic.Pending != 0 && core.PRIMASK.RawValue == 0;
            Charge(activation, chained ? 0 : CortexM0Plus.ReturnCycles);
            var spent = Cycles - activation.StartCycles;
            if(active.Count > 0)
            {
                active.Peek().PreemptedCycles += spent;
            }
            Note(Kind.Activation, activation.StartPs, activation.Exception, spent - activation.PreemptedCycles,
                activation.OverheadCycles, NowPs - activation.RequestedPs);
            returnedPs[activation.Exception] = NowPs;
            tracer?.AddTime(NowPs);
            tracer?.Add(Tracer.Kind.Leave, (uint)activation.Exception, (uint)(spent - activation.PreemptedCycles));
            tracer?.Add(Tracer.Kind.Resume, 0, stack.PoppedFrame);
            for(var i = 0; i < watches.Count; i++)
            {
                if(watches[i].Exception == 0 || watches[i].Exception == activation.Exception)
                {
                    Note(Kind.Watch, NowPs, Read(watches[i]), i);
                }
            }
        }

        private long Read(Watched watch)
        {
            return watch.Size == 4 ? core.Bus.ReadDoubleWord(watch.Address)
                : watch.Size == 2 ? core.Bus.ReadWord(watch.Address) : (uint)core.Bus.ReadByte(watch.Address);
        }

        private void Charge(Activation activation, int cycles)
        {
            if(counter != null)
            {
                counter.Cycles += cycles;
                activation.OverheadCycles += cycles;
            }
        }

        private const int TailChainCycles = 11;
        private const int Exceptions = 48;

        private bool chained;
        private double clockHz;

        private readonly Chip chip;
        private readonly CortexM0Plus core;
        private readonly CycleCounter counter;
        private readonly StackFollower stack;
        private readonly Tracer tracer;
        private readonly List<long> rows = new List<long>();
        private readonly List<Watched> watches = new List<Watched>();
        private readonly Stack<Activation> active = new Stack<Activation>();
        private readonly Dictionary<int, Model> sources = new Dictionary<int, Model>();
        private readonly long[] periodsPs = new long[Exceptions];
        private readonly long[] enteredPs = new long[Exceptions];
        private readonly long[] returnedPs = new long[Exceptions];

        private enum Kind
        {
            Adc,
            Overrun,
            Dac,
            Uart,
            Reset,
            Activation,
            Period,
            Watch,
            Pin,
            UartEnd,
            DacRelease,
            Clock,
            Unfinished,
            Pwm,
            Bus,
        }

        private sealed class Activation
        {
            public int Exception;
            public long RequestedPs, StartPs, StartCycles, PreemptedCycles, OverheadCycles;
        }

        private sealed class Watched
        {
            public ulong Address;
            public int Size, Exception;
        }
    }
}
