namespace Spindrift;

/// <summary>A loss of whole stretches of sequences. Each job is one of them, and an epoch visits each once.</summary>
internal abstract class WindowObjective : IObjective
{
    private readonly Corpus corpus;
    private readonly Piece[] pieces;
    private readonly Lock shuffling = new();
    private (long Epoch, int[] Order) shuffled = (-1, []);

    protected WindowObjective(Corpus corpus, TrainingOptions options)
    {
        this.corpus = corpus;
        Options = options;
        pieces = [.. corpus.Pieces(options.Window ?? int.MaxValue)];
        StepWeight = (float)(1 / (pieces.Average(piece => piece.Length) * Jobs));
    }

    public Team Team => corpus.Team;

    public int Jobs => Options.BatchSize;

    protected TrainingOptions Options { get; }

    /// <summary>What makes a batch's summed loss one per step.</summary>
    protected float StepWeight { get; }

    public bool Owns(int iteration, int job) => Team.Size == 1 || corpus.Sequences[PieceOf(iteration, job).Sequence] is not null;

    public virtual void Adapt(StageState state, Workers workers) { }

    public virtual double Run(int iteration, int job, Tape tape)
    {
        (Sequence window, int firstStep) = WindowOf(iteration, job, tape.Random);
        return Evaluate(window, firstStep, StepWeight, tape);
    }

    /// <summary>Each window's loss per step, from an iteration's first on, with the same noise every time.</summary>
    public double[] Losses(int iteration, int count, Workers workers)
    {
        double[] losses = new double[count];
        workers.Run(count, recording: false, (job, tape) =>
        {
            tape.Random.Restart(RandomSource.Key(RandomSource.Key(~Options.Seed, iteration), job));
            losses[job] = Owns(iteration, job) ? Run(iteration, job, tape) * Jobs : 0;
        });
        Team.Sum(losses);
        return losses;
    }

    /// <summary>The loss per step on other sequences, with the same noise every time.</summary>
    public double Validate(Corpus heldOut, Workers workers)
    {
        Piece[] windows = [.. heldOut.Pieces(Options.Window ?? int.MaxValue)];
        double[] losses = new double[windows.Length];
        float weight = 1f / heldOut.Steps;
        workers.Run(windows.Length, recording: false, (index, tape) =>
        {
            tape.Random.Restart(RandomSource.Key(~Options.Seed, index));
            losses[index] = heldOut.Take(windows[index]) is { } window ? Evaluate(window, windows[index].Start, weight, tape) : 0;
        });
        Team.Sum(losses);
        return losses.Sum();
    }

    /// <summary>Returns the window's loss, with the given weight on each step, after running it backwards.</summary>
    protected abstract double Evaluate(Sequence window, int firstStep, float weight, Tape tape);

    protected (Sequence Window, int FirstStep) WindowOf(int iteration, int job, RandomSource random)
    {
        Piece piece = PieceOf(iteration, job);
        if (piece.Length < corpus.Lengths[piece.Sequence])
        {
            // Windows shift at random, so that every stretch of a long sequence is seen whole.
            int start = piece.Start + random.NextIndex(piece.Length) - piece.Length / 2;
            piece = piece with { Start = Math.Clamp(start, 0, corpus.Lengths[piece.Sequence] - piece.Length) };
        }

        return (corpus.Take(piece)!, piece.Start);
    }

    private Piece PieceOf(int iteration, int job)
    {
        (long epoch, long place) = Math.DivRem((long)iteration * Jobs + job, pieces.Length);
        return pieces[Order(epoch)[place]];
    }

    private int[] Order(long epoch)
    {
        lock (shuffling)
        {
            if (shuffled.Epoch != epoch)
            {
                shuffled = (epoch, [.. Enumerable.Range(0, pieces.Length)]);
                new RandomSource(RandomSource.Key(Options.Seed, ~epoch)).Shuffle(shuffled.Order);
            }

            return shuffled.Order;
        }
    }
}
