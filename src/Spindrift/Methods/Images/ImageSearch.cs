using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// Learning from frames. The encoder is trained first, on single frames, and then frozen, so that every frame is encoded
/// once. With true states it is the light one. Without them an autoencoder's features are learned from like any sensor.
/// </summary>
internal sealed class ImageSearch(Fitter fitter, ModelSpecification names) : Search(fitter, names)
{
    public const double UsualJumps = 0.002;
    private const int Passes = 30, FewestUpdates = 800, MostUpdates = 2500;

    private ImageSpecification Images => Names.Images!;

    /// <summary>The same model before it is given frames.</summary>
    private ModelSpecification Blind => Names with { Images = null };

    private int Updates =>
        (int)Math.Clamp(Passes * Fitter.Training.Steps / Pretraining.FramesPerUpdate, FewestUpdates, MostUpdates);

    /// <summary>Adds an encoder that suits the data, if it has frames.</summary>
    public static ModelSpecification WithImages(ModelSpecification names, Corpus training, LearningOptions options)
    {
        if (training.Total(sequence => sequence.Frames is null ? 0 : 1) == 0)
            return names.Images is null ? names
                : throw new InputException("The model reads images. Give --images COLUMN or --frames FILE.");
        if (training.Team.Size > 1)
            throw new InputException("An encoder trains in one process. Run without MPI.");
        if (names.Measurement is not { Kind: "linear" or "neural", Matrix: null, Offset: null, Covariance: null, Sensors: null })
            throw new InputException("With images the measurement is fitted. Leave out its kind, values and sensors.");
        if (names.Images is { Frozen: false })
            throw new InputException("`train` fits the encoder first and then freezes it. Remove images.frozen.");
        FrameShape shape = training.Local.First(sequence => sequence.Frames is not null).Frames!.Shape;
        bool isSupervised = training.Local.All(sequence => sequence.States?.All(row => row.Length == names.States.Count) ?? true)
            && RowFit.IsPossible(training, names) && options.Method != Method.Kalman;
        ImageSpecification usual = isSupervised ? new(shape) { Jumps = UsualJumps }
            : new(shape) { Encoder = ImageSpecification.Paper, Features = 8 };
        if (!isSupervised && names.Images?.Encoder == ImageSpecification.Light)
            throw new InputException("The light encoder needs true states and particles. Set images.encoder to autoencoder.");
        return names with { Images = names.Images is { } given ? given with { Shape = shape } : usual };
    }

    public override void Run()
    {
        if (Images.Encoder == ImageSpecification.Light)
            LearnWithLandmarks();
        else
            LearnFromFeatures();
    }

    private void LearnWithLandmarks()
    {
        Units units = Survey.UnitsOf(Fitter.Training, Blind);
        ModelSpecification start = new LinearStart(Fitter.Training, Fitter.HeldOut, Blind, units).Fit();
        if (Options.Specification is not null)
            start = SpecifiedSearch.Completed(Blind, start);
        if (Blind.Initial is { Kind: "gaussian" or "uniform", Offset: null, Covariance: null, Low: null, High: null })
            start = start with { Initial = Anywhere() };
        var recipe = new ImageRecipe { Hidden = Recipe.For(Options).Hidden, FixedForm = Options.Specification is not null };
        (Scaling others, Scaling features) = (units.Observations, Scaling.None(Images.Features));
        SpecifiedModel model = Best = Fitter.Build(
            recipe.Apply(Options.Method ?? Method.NfDpf, ImageRecipe.WithFrames(start, Images)),
            units with { Observations = new([.. others.Offsets, .. features.Offsets], [.. others.Scales, .. features.Scales]) });
        ImageRecipe.FitDynamics(model, Fitter);
        FitEncoder(model, Updates);
        Scorer heldOut = Fitter.ScorerOf(HeldOut);
        new EndToEndFit(LearningRate: 0.002, Iterations: 160) { Loss = Loss.StateLikelihood }
            .Run(model, Fitter with { Window = Options.Window ?? 25 }, () => heldOut.Loss(model));
    }

    private void LearnFromFeatures()
    {
        SpecifiedModel encoder = Best = Fitter.Build(ImageRecipe.WithFrames(Placeholder(), Images), new(
            Scaling.None(Names.States.Count), Scaling.None(Names.Observations.Count), Scaling.None(Names.Columns.Actions.Count)));
        FitEncoder(encoder, Updates / 2);
        Search rest = For(Fitter, Blind with { Columns = Names.Columns with { Observations = Names.Observations } });
        try
        {
            rest.Run();
        }
        finally
        {
            if (rest.Best is { } found)
            {
                ModelSpecification sighted = found.Specification with { Columns = Names.Columns, Images = Images, Range = null };
                Best = Fitter.Build(sighted, found.Units).Adopt(found).Adopt(encoder, Encoder.Prefix);
            }
        }
    }

    /// <summary>Trains the model's encoder on single frames, then replaces every frame by its features.</summary>
    private void FitEncoder(SpecifiedModel model, int iterations)
    {
        Stages stages = Fitter.Stages;
        TrainingOptions settings =
            Fitter.Settings("encoder", stages.Shortened(iterations)) with { Validation = [.. HeldOut.Local] };
        stages.Record(Pretraining.Run(model, [.. Fitter.Training.Local], settings, stages.Workers, stages.Cancellation));
        Corpus Encoded(Corpus corpus) => Corpus.Of(FrameFeatures.Encode(model, [.. corpus.Local], stages.Workers));
        (Corpus training, Corpus heldOut) = (Encoded(Fitter.Training), Encoded(HeldOut));
        Fitter = Fitter with { Whole = training.Append(heldOut), Training = training, HeldOut = heldOut };
    }

    /// <summary>Standard noise throughout: a model that is there only to hold the autoencoder while it trains.</summary>
    private ModelSpecification Placeholder()
    {
        int states = Names.States.Count, others = Blind.Observations.Count;
        Matrix<double> unit = CreateMatrix.DenseIdentity<double>(states);
        return new()
        {
            Columns = Names.Columns,
            HiddenStates = Names.HiddenStates,
            Initial = new("gaussian") { Offset = CreateVector.Dense<double>(states), Covariance = unit },
            Dynamics = new("random-walk") { Covariance = unit },
            Measurement = new("linear")
            {
                Matrix = CreateMatrix.Dense<double>(others, states),
                Covariance = CreateMatrix.DenseIdentity<double>(others),
            },
        };
    }

    /// <summary>A box a little larger than all the true states: an encoder knows no other places.</summary>
    private PartSpecification Anywhere()
    {
        (double Low, double High)[] sides = [.. Enumerable.Range(0, Names.States.Count).Select(row =>
        {
            double[] values = [.. Fitter.Training.Local.SelectMany(run => run.States ?? []).Select(state => state[row])
                .Where(double.IsFinite)];
            double margin = values.Max() > values.Min() ? 0.05 * (values.Max() - values.Min()) : 1;
            double halfTurn = Math.PI * Names.StateAngles.ScaleOf(row);
            return Names.StateAngles.Contains(row) ? (-halfTurn, halfTurn) : (values.Min() - margin, values.Max() + margin);
        })];
        return new("uniform")
        {
            Low = CreateVector.DenseOfEnumerable(sides.Select(side => side.Low)),
            High = CreateVector.DenseOfEnumerable(sides.Select(side => side.High)),
        };
    }
}
