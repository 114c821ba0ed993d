using MathNet.Numerics.LinearAlgebra;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>A model that knows its columns and units, and can be saved: what learning returns and a model file holds.</summary>
public sealed class SpecifiedModel : StateSpaceModel, IHasLineariser
{
    private Parameter[]? encoderWeights;
    private bool? interpolates;

    private SpecifiedModel(
        ModelSpecification specification, Part initial, Part dynamics, Part measurement, ModelParts parts, Vision? vision,
        ModelEquations? equations)
        : base(
            parts.Initial, parts.Dynamics, parts.Measurement, parts.Proposal, parts.InitialProposal)
    {
        Specification = specification;
        InitialPart = initial;
        DynamicsPart = dynamics;
        MeasurementPart = measurement;
        (Vision, Equations) = (vision, equations);
        Encoder = vision?.Encoder;
        ReportedStates = specification.Columns.States.Count;
        Angles = specification.StateAngles;
        ObservedAngles = specification.ObservedAngles;
        IgnoredObservations =
            [.. specification.Measurement.Ignored.Select(name => specification.Observations.ToList().IndexOf(name))];
        LongestRepeats = (specification.Range?.Repeats ?? specification.Repeats)?.ToArray();
        RefusesProposal = specification.Proposal.Kind == "none";
        HasDiscreteStates = equations?.HasDiscreteStates ?? false;
        ReadsTime = equations?.Parts.Any(part => part.ReadsTime) ?? false;
        GaussianObstacle = equations?.GaussianObstacle;
        CanFollowOrigin = vision is null && HasDiscreteStates == false
            && !specification.Dynamics.Flows.Concat(specification.Proposal.Flows).Any(flow => flow.OnState);
        HasPlaceTerms = specification is not { Dynamics.Layers: null, Measurement.Layers: null };
        TimeStep = specification.Columns.TimeStep is > 0 and var step ? step : 1;
        Persistence = (float)specification.Persistence;
        WaitsForObservation = specification.WaitsForObservation;
        Recurrence = RecurrenceOf(specification);
    }

    /// <summary>The columns that it reads.</summary>
    public Columns Columns => Specification.Columns;

    /// <summary>What it was built from. The parameters hold what training has changed since.</summary>
    internal ModelSpecification Specification { get; }

    /// <summary>What training found of the learned values' errors. They hold only while the values stay as they were.</summary>
    internal StandardErrors? Errors { get; set; }

    /// <summary>What it is in plain words, where the learner has better ones than its parts' kinds.</summary>
    internal string? Description { get; set; }

    internal Part InitialPart { get; }

    internal Part DynamicsPart { get; }

    internal Part MeasurementPart { get; }

    internal Part[] Parts => [InitialPart, DynamicsPart, MeasurementPart];

    internal Vision? Vision { get; }

    internal ModelEquations? Equations { get; }

    /// <summary>The values of the equations' parameters.</summary>
    internal ParameterValues? Values { get; private init; }

    /// <summary>The data's information about the learned <see cref="StateSpaceModel.Parameters"/>, if a fit found it.</summary>
    internal Matrix<double>? Information { get; set; }

    /// <summary>Whether that information allows for errors that last, which the likelihood's own curvature does not.</summary>
    internal bool HasLastingErrors { get; set; }

    internal override bool IsSpecified => true;

    internal override bool? HasDiscreteStates { get; }

    internal override bool ReadsTime { get; }

    internal override string? GaussianObstacle { get; }

    internal override Tensor? LogPrior => Values is { HasPriors: true } ? Values.LogPrior : null;

    internal override double LogPriorJacobian => Values?.LogJacobian ?? 0;

    internal override Tensor FinestNoise => Tape.Current.Once(this, this, static self =>
        (Tensor)new[] { self.DynamicsPart.Covariance, self.MeasurementPart.Covariance }.OfType<Covariance>()
            .SelectMany(noise => noise.Factor.ScaleMatrix.Diagonal().ToArray()).DefaultIfEmpty(1e-2f).Min());

    internal override LinearGaussianModel? Exact => IsExact ? AsLinearGaussian() : null;

    /// <summary>A proposal of the user's own, or none, asks for particles.</summary>
    internal override bool PrefersGaussian =>
        Specification.Filter != FilterKind.Auto ? Specification.Filter == FilterKind.Gaussian
        : Specification.Method == Method.Kalman
        ? Encoder is null && Specification.Initial.Kind != "uniform" && SigmaPointLineariser.Obstacle(this) is null
        : IsExact && Specification.Proposal is { Kind: "auto" or "optimal", Flows: [] };

    /// <summary>Whether one Gaussian can stand in for its belief.</summary>
    internal bool AllowsGaussian => SigmaPointLineariser.Obstacle(this) is null && HasDiscreteStates == false;

    private bool IsExact => Specification.IsLinearGaussian && Angles.Quaternion is null;

    /// <summary>Builds a specification whose values are all given.</summary>
    /// <param name="specification">The model.</param>
    /// <param name="units">By default, chosen from the specification.</param>
    /// <param name="seed">Seeds the networks' first weights.</param>
    internal static SpecifiedModel Build(ModelSpecification specification, Units? units = null, ulong seed = 0)
    {
        SpecificationRules.Check(specification);
        if (SpecificationRules.Missing(specification).FirstOrDefault() is { } key)
            throw new InputException($"{key} is not given. Give it, or fit it with `train --model`.");
        units ??= SpecifiedUnits.Of(specification);
        ModelEquations? equations = specification.HasEquations ? new(specification) : null;
        if (specification.States.Where((_, row) => equations?.Initial?.Sets(row) == false).FirstOrDefault() is { } unset)
            throw new InputException($"initial.equations says nothing of {unset}. Add a line, or fit it with `train --model`.");
        ParameterValues? values = equations is null ? null : new(equations.Table);
        SpecifiedModel model = null!;
        Part PartOf(string name, PartSpecification part, PartEquations? own) =>
            new(name, part, specification, units, own is null ? null : new(own, values!, units, () => model.TimeStep));
        Part initial = PartOf("initial", specification.Initial, equations?.Initial);
        Part dynamics = PartOf("dynamics", specification.Dynamics, equations?.Dynamics);
        Part measurement = PartOf("measurement", specification.Measurement, equations?.Measurement);
        Vision? vision = specification.Images is { } images ? new(images, specification) : null;
        var proposals = new Proposals(specification, initial, dynamics, measurement, vision?.Landmarks);
        var plain = new ModelParts(
            initial.Distribution, dynamics.Distribution, measurement.Distribution, proposals.Later, proposals.First);
        model = new(specification, initial, dynamics, measurement, vision?.Adapt(plain) ?? plain, vision, equations)
        {
            Units = units,
            Values = values,
            Locator = specification.Locator?.Build(specification, units),
        };
        if (specification.Filter == FilterKind.Gaussian && SigmaPointLineariser.Obstacle(model) is { } obstacle)
            throw FilterOptions.NotGaussian(obstacle);
        model.Prepare(units.Actions.Count, seed);
        model.FreezeEncoder(specification.Images?.Frozen ?? false);
        return model;
    }

    // Nobody chose a learned matrix, and the learner fitted it with the same interpolation.
    internal override bool InterpolatesFractions =>
        Specification is { Method: null, Dynamics.Equations: null } && (interpolates ??=
        Generator.Of(DynamicsPart.Linear.ExactMatrix, CreateMatrix.DenseIdentity<double>(StateSize)) is null);

    internal override bool IsNoiseless(int column) => Specification.Measurement.Covariance?[column, column] == 0;

    ILineariser IHasLineariser.Lineariser(ILineariser general, Tape tape) =>
        Equations is null ? general : new EquationLineariser(this, general, tape);

    internal override string StateName(int row) => Specification.States[row];

    internal override string ObservationName(int column) => Specification.Observations[column];

    internal override bool IsOutsideRange(ReadOnlySpan<double> state, ReadOnlySpan<double> action) =>
        DynamicsPart.MeanFunction!.IsOutsideRange(state, action) || MeasurementPart.MeanFunction!.IsOutsideRange(state, action);

    internal override void FollowDynamics(double[] previous, ReadOnlySpan<double> action, double interval, double[] state)
    {
        // Equations work in double, so the state before is near enough for an origin.
        if (DynamicsPart.Equations is not null)
            previous.CopyTo(state, 0);
        else if (interval == 1)
            DynamicsPart.Linear.At(previous, action, state);
        else
            DynamicsPart.MeanFunction!.Uneven!.At(previous, action, interval, state);
        PlaceOrigin(state, state);
    }

    internal override void FollowMeasurement(double[] state, double[] observation)
    {
        // The linear part of a count or a volatility is no place to measure readings from.
        if (MeasurementPart.Equations is { } equations)
            equations.Near(state, observation);
        else if (MeasurementPart.Frame is not null)
            MeasurementPart.Linear.At(state, [], observation);
        for (int row = 0; row < observation.Length; row++)
            observation[row] = ObservedAngles.IsRotation(row) ? 0 : observation[row];
    }

    internal void FreezeEncoder(bool frozen)
    {
        encoderWeights ??= [.. Parameters.Where(parameter => parameter.IsLearned && Encoder.Owns(parameter))];
        foreach (Parameter weight in encoderWeights)
            weight.IsLearned = !frozen;
    }

    /// <summary>The specification with its values as training has left them, and implied matrices written out.</summary>
    internal ModelSpecification Describe() => Specification with
    {
        Parameters = Values?.Describe() ?? [],
        Initial = InitialPart.Describe(),
        Dynamics = DynamicsPart.Describe(),
        Measurement = MeasurementPart.Describe(),
    };

    /// <summary>The linear-Gaussian model beneath any networks and flows; null for kinds that have none.</summary>
    internal LinearGaussianModel? AsLinearGaussian()
    {
        ModelSpecification now = Describe();
        if (now.Initial.Kind == "uniform" || now.Dynamics.Kind == "odometry" || now.Measurement.Covariance is null
            || now.HasEquations)
            return null;
        int actions = Units.Actions.Count;
        return new()
        {
            InitialMean = now.Initial.Offset!,
            InitialCovariance = now.Initial.Covariance ?? CreateMatrix.Dense<double>(StateSize, StateSize),
            Dynamics = now.Dynamics.Matrix!,
            ActionMatrix = now.Dynamics.ActionMatrix ?? (actions == 0 ? null : CreateMatrix.Dense<double>(StateSize, actions)),
            DynamicsOffset = now.Dynamics.Offset,
            DynamicsCovariance = now.Dynamics.Covariance!,
            Measurement = now.Measurement.Matrix!,
            MeasurementOffset = now.Measurement.Offset,
            MeasurementCovariance = now.Measurement.Covariance,
        };
    }

    /// <summary>Takes the values of another model's parameters wherever name and shape agree.</summary>
    internal SpecifiedModel Adopt(SpecifiedModel other, string prefix = "")
    {
        foreach (Parameter source in other.Parameters)
        {
            if (source.Name.StartsWith(prefix, StringComparison.Ordinal))
                Counterpart(source)?.Set(source.ToArray());
        }

        return this;
    }

    /// <summary>A changed model with the same values, whose covariances start where this one's have got to.</summary>
    internal SpecifiedModel Rebuilt(Func<ModelSpecification, ModelSpecification> change, ulong seed = 0)
    {
        ModelSpecification now = Describe();
        SpecifiedModel rebuilt = Build(change(Specification with
        {
            Initial = Specification.Initial with { Covariance = now.Initial.Covariance },
            Dynamics = Specification.Dynamics with { Covariance = now.Dynamics.Covariance },
            Measurement = Specification.Measurement with { Covariance = now.Measurement.Covariance },
        }), Units, seed).Adopt(this);
        foreach (Part part in rebuilt.Parts)
            part.Covariance?.Restart();
        return rebuilt;
    }

    /// <summary>For a model that no user wrote; null if it breaks a limit.</summary>
    internal static SpecifiedModel? TryBuild(ModelSpecification specification, Units units)
    {
        try
        {
            return Build(specification, units);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static Recurrence? RecurrenceOf(ModelSpecification specification)
    {
        if (specification.Memory is not { } memory)
            return null;
        var inputs = new StateFeatures(specification, specification.Dynamics.Inputs);
        return new(new RecurrentCell("memory", memory.Size), given => Features
            .Of(Context.Action | Context.Observation, given)
            .WithOwn(memory.PerParticle ? inputs.Of(given.AbsoluteState) : null));
    }

    private Parameter? Counterpart(Parameter other) =>
        Parameters.FirstOrDefault(own => (own.Name, own.Rows, own.Columns) == (other.Name, other.Rows, other.Columns));
}
