using System;
using System.Collections.Generic;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // A peripheral with a clock of its own, to which some writes are synchronised.
    public abstract class ClockedModel : Model
    {
        protected ClockedModel(Chip chip, string name, int id) : base(chip, name, id)
        {
        }

        public override void Reset()
        {
            base.Reset();
            Running = false;
        }

        // Writes that were waiting for a clock go through once there is one.
        internal override void ClocksChanged()
        {
            foreach(var crossing in crossings)
            {
                if(syncbusy[crossing.Key] && !crossing.Value.Armed)
                {
                    crossing.Value.AfterPeriods(SyncPeriods, ClockHz);
                }
            }
        }

        protected abstract double ClockHz { get; }

        protected override bool Enabled => ctrla[1];

        // CTRLA.ENABLE as the peripheral's own clock domain sees it.
        protected bool Running { get; private set; }

        // CTRLA with SWRST and ENABLE, and SYNCBUSY with their two bits.
        protected void DefineControl(int bits, uint writable, int syncbusyOffset, int syncbusyBits = 32)
        {
            ctrla = Define("CTRLA", 0x00, bits, writable);
            syncbusy = Define("SYNCBUSY", syncbusyOffset, syncbusyBits);
            var reset = Synchronised(Swrst, Reset);
            var enable = Synchronised(1, () =>
            {
                if(Running != Enabled)
                {
                    Running = Enabled;
                    RunningChanged();
                }
            });
            ctrla.OnWrite(value =>
            {
                if(ctrla[Swrst])
                {
                    reset(value);
                }
                else if(Enabled != Running)
                {
                    enable(value);
                }
            });
        }

        // A write handler that holds one SYNCBUSY bit for the crossing, and then acts.
        protected Action<uint> Synchronised(int bit, Action arrived = null)
        {
            var alarm = NewAlarm(() =>
            {
                BeforeAccess();
                syncbusy[bit] = false;
                arrived?.Invoke();
                AfterWrite();
                chip.NoteReconfigured();
            });
            crossings.Add(bit, alarm);
            return value =>
            {
                if(!syncbusy[bit])
                {
                    syncbusy[bit] = true;
                    // Drivers that work on silicon reset a SERCOM, and wait for that, before they give it a clock.
                    alarm.AfterPeriods(SyncPeriods, bit == Swrst && ClockHz == 0 ? chip.Core.ClockHz : ClockHz);
                }
            };
        }

        protected virtual void RunningChanged()
        {
        }

        protected Register ctrla;
        protected Register syncbusy;

        private const int Swrst = 0;
        private const int SyncPeriods = 6;

        private readonly SortedDictionary<int, Timeline.Alarm> crossings = new SortedDictionary<int, Timeline.Alarm>();
    }
}
