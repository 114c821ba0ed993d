using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>A model that knows its columns and units, and can be saved: what learning returns and a model file holds.</summary>
public sealed class SpecifiedModel : StateSpaceModel
{
    private Parameter[]? encoderWeights;

    private SpecifiedModel(ModelSpecification specification, Part initial, Part dynamics, Part measurement, ModelParts parts, Vision? vision)
        : base(parts.Initial, parts.Dynamics, parts.Measurement, parts.Proposal, parts.InitialProposal, specification.StateAngles.Rows)
    {
        (Vision, Encoder) = (vision, vision?.Encoder);
        (Specification, InitialPart, DynamicsPart, MeasurementPart) = (specification, initial, dynamics, measurement);
        (ReportedStates, ObservedAngles) = (specification.Columns.States.Count, specification.ObservedAngles);
        (Persistence, WaitsForObservation) = ((float)specification.Persistence, specification.WaitsForObservation);
        if (specification.Memory is { } memory)
        {
            var inputs = new StateFeatures(specification, specification.Dynamics.Inputs);
            Recurrence = new(new RecurrentCell("memory", memory.Size), given =>
                Features.Of(Context.Action | Context.Observation, given).WithOwn(memory.PerParticle ? inputs.Of(given.State) : null));
        }
    }

    /// <summary>The columns that it reads.</summary>
    public Columns Columns => Specification.Columns;

    /// <summary>What it was built from. The parameters hold what training has changed since.</summary>
    internal ModelSpecification Specification { get; }

    internal Part InitialPart { get; }

    internal Part DynamicsPart { get; }

    internal Part MeasurementPart { get; }

    internal Vision? Vision { get; }

    internal override LinearGaussianModel? Exact => Specification.Method == Method.Kalman && Encoder is null ? AsLinearGaussian() : null;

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
        Part[] parts = [.. SpecificationRules.Parts(specification).Select(part => new Part(part.Name, part.Part, specification, units))];
        Vision? vision = specification.Images is { } images ? new(images, specification) : null;
        var proposals = new Proposals(specification, parts[0], parts[1], parts[2], vision?.Landmarks);
        var plain = new ModelParts(parts[0].Distribution, parts[1].Distribution, parts[2].Distribution, proposals.Later, proposals.First);
        var model = new SpecifiedModel(specification, parts[0], parts[1], parts[2], vision?.Adapt(plain) ?? plain, vision)
        {
            Units = units,
        };
        model.Prepare(units.Actions.Count, seed);
        model.FreezeEncoder(specification.Images?.Frozen ?? false);
        return model;
    }

    internal void FreezeEncoder(bool frozen)
    {
        encoderWeights ??= [.. Parameters.Where(parameter => parameter.IsLearned && Encoder.Owns(parameter))];
        foreach (Parameter weight in encoderWeights)
            weight.IsLearned = !frozen;
    }

    /// <summary>The specification with its values as training has left them, and implied matrices written out.</summary>
    internal ModelSpecification Describe() =>
        Specification with { Initial = InitialPart.Describe(), Dynamics = DynamicsPart.Describe(), Measurement = MeasurementPart.Describe() };

    /// <summary>The linear-Gaussian model beneath any networks and flows; null for kinds that have none.</summary>
    internal LinearGaussianModel? AsLinearGaussian()
    {
        ModelSpecification now = Describe();
        return now.Initial.Kind == "uniform" || now.Dynamics.Kind == "odometry" || now.Measurement.Covariance is null ? null : new()
        {
            InitialMean = now.Initial.Offset!,
            InitialCovariance = now.Initial.Covariance ?? CreateMatrix.Dense<double>(StateSize, StateSize),
            Dynamics = now.Dynamics.Matrix!,
            ActionMatrix = now.Dynamics.ActionMatrix ?? (Units.Actions.Count == 0 ? null : CreateMatrix.Dense<double>(StateSize, Units.Actions.Count)),
            DynamicsOffset = now.Dynamics.Offset,
            DynamicsCovariance = now.Dynamics.Covariance!,
            Measurement = now.Measurement.Matrix!,
            MeasurementOffset = now.Measurement.Offset,
            MeasurementCovariance = now.Measurement.Covariance,
            WaitsForObservation = WaitsForObservation,
            StateAngles = Angles.Rows,
            ObservedAngles = ObservedAngles.Rows,
        };
    }

    /// <summary>Takes the values of another model's parameters wherever name and shape agree.</summary>
    internal SpecifiedModel Adopt(SpecifiedModel other, string prefix = "")
    {
        foreach (Parameter source in other.Parameters.Where(parameter => parameter.Name.StartsWith(prefix, StringComparison.Ordinal)))
            Parameters.FirstOrDefault(own => (own.Name, own.Rows, own.Columns) == (source.Name, source.Rows, source.Columns))?.Set(source.ToArray());
        return this;
    }
}
