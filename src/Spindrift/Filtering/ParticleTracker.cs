using System.Runtime.InteropServices;

namespace Spindrift;

/// <summary>Runs the particle filter's step without gradients, keeping only the latest cloud.</summary>
internal sealed class ParticleTracker : Tracker
{
    private readonly StateSpaceModel model;
    private readonly FilterOptions options;
    private readonly ParticleFilter filter;
    private readonly Tape tape;
    private readonly BlockFilter? blocks;
    private readonly CloudBelief now, earlier, expected;
    private readonly SingleFrame? frame;
    private readonly double[] withFeatures;
    private CloudStore store, spare;
    private Cloud kept;
    private Conditions latest;
    private bool isInexact;

    /// <param name="model">The model.</param>
    /// <param name="options">How to filter.</param>
    /// <param name="borrowed">A tape to use, where many trackers run one after another.</param>
    public ParticleTracker(StateSpaceModel model, FilterOptions options, Tape? borrowed = null)
        : base(model.StateSize, model.WaitsForObservation)
    {
        this.model = model;
        this.options = options;
        filter = new(model, options);
        tape = borrowed ?? new Tape { IsRecording = false };
        blocks = BlockFilter.Suits(filter, model, options) ? new(filter, model.StateSize, options.Threads) : null;
        store = new(model.Angles);
        spare = new(model.Angles);
        now = new(model.ReportedStates, model.Angles, Settle);
        earlier = new(model.ReportedStates, model.Angles);
        expected = new(model.ObservationSize, model.ObservedAngles);
        frame = model.Encoder is null ? null : new(model.Encoder.Shape);
        withFeatures = new double[model.Measurement.Dimension];
    }

    /// <summary>The latest cloud in the model's units, valid until the next step.</summary>
    public Cloud Cloud
    {
        get
        {
            Settle();
            return kept;
        }
    }

    private protected override Belief Belief => now;

    private protected override double EffectiveSize => store.EffectiveSize;

    private protected override bool IsInexact => isInexact;

    internal override Belief Look(int stepsBack)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(stepsBack);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(stepsBack, Math.Min(options.Lag, Steps - 1));
        using Tape.Scope scope = tape.Activate();
        Tensor ancestors = Cloud.History!.Slice((stepsBack - 1) * model.StateSize, model.StateSize);
        earlier.Summarise(ancestors, Cloud.Weights, model.Units.States);
        return earlier;
    }

    internal override Belief Expect()
    {
        using Tape.Scope scope = tape.Activate();
        return expected.Summarise(model.Measurement.Sample(latest), Cloud.Weights, model.Units.Observations)
            ? expected
            : throw new InputException($"The model's observations overflow at step {Steps - 1}. Forecast fewer steps.");
    }

    private protected override void Check(ReadOnlySpan<double> observation, ReadOnlySpan<double> action)
    {
        // A restored tracker may be the model's first use, at any step.
        if (kept.Particles is null)
            model.Prepare(action.Length, options.Seed);
        model.Check(Steps, observation, action);
    }

    private protected override ReadOnlySpan<double> Encode(ReadOnlySpan<byte> pixels, ReadOnlySpan<double> observation)
    {
        if (frame is null)
            return base.Encode(pixels, observation);
        if (pixels.Length != frame.Pixels.Length)
        {
            throw new InputException(
                $"The frame at step {Steps} has {pixels.Length} bytes. Give the model {frame.Pixels.Length}.");
        }

        pixels.CopyTo(frame.Pixels);
        using Tape.Scope scope = tape.Activate();
        FrameFeatures.Append(observation, model.Encoder!.Encode(frame, 0, 1), 0, withFeatures);
        return withFeatures;
    }

    private protected override bool Try(
        bool isFirst, ReadOnlySpan<double> known, ReadOnlySpan<double> observation, ReadOnlySpan<double> action,
        double floor, out double logLikelihood)
    {
        using Tape.Scope scope = tape.Activate();
        // A new sequence recomputes what depends on the parameters, which may have been trained since.
        if (isFirst)
            tape.Reset();
        else
            tape.Rewind();
        StepInput input = StepInput.Read(Steps, observation, action, model.Units);
        if (!known.IsEmpty)
            input = input with { Start = StepInput.Read(known, model.Units.States) };

        Cloud? before = isFirst ? null : store.Cloud;
        double increment = StepIntoSpare(before, input);
        Cloud cloud = spare.Cloud!.Value;
        logLikelihood = input.IsObserved ? increment + input.LogUnits : 0;
        bool isPlausible = increment > Math.Max(floor, PointMass.Impossible / 2);
        if (!isPlausible || !Summarise(cloud))
            return false;

        latest = new()
        {
            Particles = cloud.Count,
            Step = Steps,
            State = cloud.Particles,
            Action = input.Action,
            Memory = before?.Memory is { Columns: 1 } shared ? shared : cloud.Memory,
        };
        kept = cloud;
        (store, spare) = (spare, store);
        return true;
    }

    /// <summary>The kept cloud stays as it is, so a step that fails can be taken again.</summary>
    private double StepIntoSpare(Cloud? before, StepInput input)
    {
        ulong key = RandomSource.Key(options.Seed, Steps);
        tape.Random.Restart(key);
        if (blocks is not null)
            return blocks.Step(before is null ? null : store, input, key, spare);
        Stepped stepped = filter.Step(before, input);
        spare.Keep(stepped.Cloud);
        isInexact = stepped.Cloud.IsInexact;
        return stepped.LogLikelihood[0, 0];
    }

    private bool Summarise(Cloud cloud)
    {
        // Angles are averaged about the whole cloud's direction, which no block knows.
        if (model.Angles.Any)
            blocks?.Settle(spare);
        return now.Summarise(cloud.Particles, cloud.Weights, model.Units.States, model.Angles.Any ? null : blocks?.Moments());
    }

    private void Settle() => blocks?.Settle(store);

    private protected override long[] Layout() =>
        [filter.Particles, model.StateSize, options.Lag, model.Recurrence is null ? 0 : 1];

    private protected override void Write(BinaryWriter writer)
    {
        Settle();
        writer.Write(store.EffectiveSize);
        foreach (Keepsake part in store.Parts)
        {
            writer.Write(part.Block.Rows);
            writer.Write(part.Block.Columns);
            for (int row = 0; row < part.Block.Rows; row++)
                writer.Write(MemoryMarshal.AsBytes(part.Block.Row(row)));
        }
    }

    private protected override void Read(BinaryReader reader)
    {
        store.OwedLogShares.Clear();
        store.EffectiveSize = reader.ReadDouble();
        foreach (Keepsake part in store.Parts)
        {
            (int rows, int columns) = (reader.ReadInt32(), reader.ReadInt32());
            if (rows < 0 || columns < 0 || (long)rows * columns * sizeof(float) > reader.BaseStream.Length)
                throw new InputException("The saved tracker state claims more particles than it holds. Save it again.");
            part.Keep(null);
            if (rows > 0)
                part.Resize(rows, columns).Clear();
            for (int row = 0; row < rows; row++)
                reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(part.Block.Row(row)));
        }
    }
}
