using System;
using System.Collections.Concurrent;
using System.Diagnostics;
using System.IO;
using System.Text;
using System.Threading;

namespace Antmicro.Renode.Emgrig
{
    // A word, some numbers and some bytes: every request and every reply.
    public sealed class Message
    {
        public string Word = "";
        public long[] Numbers = new long[0];
        public byte[] Data = new byte[0];

        public string Text => Encoding.UTF8.GetString(Data);
    }

    // Two pipes to the Python process that started Renode. Its other end is sim/emgrig/engines/renode/process.py.
    public sealed class Link
    {
        public Link()
        {
            requests = new BinaryReader(Open("EMGRIG_REQUEST_PIPE", FileAccess.Read));
            replies = new BinaryWriter(Open("EMGRIG_REPLY_PIPE", FileAccess.Write));
            new Thread(Listen) { IsBackground = true }.Start();
        }

        public Message Receive() => inbox.Take();

        public void Send(Message message)
        {
            var word = Encoding.UTF8.GetBytes(message.Word);
            var numbers = new byte[8 * message.Numbers.Length];
            Buffer.BlockCopy(message.Numbers, 0, numbers, 0, numbers.Length);
            var parts = new[] { word, numbers, message.Data };
            try
            {
                Array.ForEach(parts, part => replies.Write(part.Length));
                Array.ForEach(parts, part => replies.Write(part));
                replies.Flush();
            }
            catch(IOException)
            {
                Vanish();
            }
        }

        private static Stream Open(string variable, FileAccess access)
        {
            return new FileStream(Environment.GetEnvironmentVariable(variable), FileMode.Open, access,
                FileShare.ReadWrite);
        }

        // Python is gone without a word, so nobody else will tidy up.
        private static void Vanish()
        {
            try
            {
                Directory.Delete(Environment.GetEnvironmentVariable("EMGRIG_SCRATCH"), recursive: true);
            }
            finally
            {
                Process.GetCurrentProcess().Kill();
            }
        }

        // On a thread of its own, so that the end of the pipe is seen in the middle of a run too.
        private void Listen()
        {
            try
            {
                while(true)
                {
                    var wordBytes = requests.ReadInt32();
                    var message = new Message { Numbers = new long[requests.ReadInt32() / 8] };
                    var dataBytes = requests.ReadInt32();
                    message.Word = Encoding.UTF8.GetString(requests.ReadBytes(wordBytes));
                    for(var i = 0; i < message.Numbers.Length; i++)
                    {
                        message.Numbers[i] = requests.ReadInt64();
                    }
                    message.Data = requests.ReadBytes(dataBytes);
                    inbox.Add(message);
                }
            }
            catch(IOException)
            {
                Vanish();
            }
        }

        private readonly BinaryReader requests;
        private readonly BinaryWriter replies;
        private readonly BlockingCollection<Message> inbox = new BlockingCollection<Message>();
    }
}
