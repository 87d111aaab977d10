using System;
using System.Collections.Generic;
using System.Linq;

using Antmicro.Renode.Exceptions;
using Antmicro.Renode.Utilities.RESD;

namespace Antmicro.Renode.Peripherals.SAML21
{
    // The first block of voltages in a RESD file. Past its end it holds the last value.
    public sealed class Recording
    {
        public Recording(string path)
        {
            try
            {
                var blocks = new LowLevelRESDParser(path).GetDataBlockEnumerator<VoltageSample>();
                foreach(var block in blocks.OfType<ConstantFrequencySamplesDataBlock<VoltageSample>>())
                {
                    periodPs = 1000.0 * block.Period;
                    microvolts.AddRange(block.Samples.Select(sample => ((VoltageSample)sample.Value).Voltage));
                    break;
                }
            }
            catch(RESDException error)
            {
                throw new RecoverableException($"{path} cannot be read as RESD: {error.Message}");
            }
            if(microvolts.Count == 0 || periodPs <= 0)
            {
                throw new RecoverableException($"{path} holds no voltage samples at a constant frequency");
            }
        }

        public double this[long index] => microvolts[(int)Math.Max(0, Math.Min(index, microvolts.Count - 1))];

        // Through the six nearest samples, by Lagrange's polynomial.
        public double At(long timePs)
        {
            var position = timePs / periodPs;
            var i = (long)position;
            var x = position - i;
            double a = x + 2, b = x + 1, d = x - 1, e = x - 2, f = x - 3;
            var here = this[i];
            return here + x * (
                d * e * f * (5 * a * (this[i - 1] - here) - b * (this[i - 2] - here))
                + a * b * (10 * e * f * (this[i + 1] - here) - 5 * d * f * (this[i + 2] - here)
                    + d * e * (this[i + 3] - here))
            ) / 120;
        }

        private readonly double periodPs;
        private readonly List<uint> microvolts = new List<uint>();
    }
}
