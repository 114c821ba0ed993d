using System.Numerics;

namespace Spindrift.IO;

/// <summary>Bounds the memory that a specification would take, before any of it is built.</summary>
internal static class SpecificationSize
{
    // What a layer costs beside its weights, so that very many tiny ones count too.
    private const double Overhead = 2000;

    /// <summary>Refuses a specification that breaks a rule or is too large.</summary>
    public static ModelSpecification Check(ModelSpecification model)
    {
        SpecificationRules.Check(model);
        if (MostWeights(model) > Limits.Weights)
        {
            throw UserText.Error($"its networks and flows could pass the limit of {UserText.Count(Limits.Weights, "weight")}. "
                + "Use fewer blocks, narrower hidden layers or smaller frames.");
        }
        return model;
    }

    private static double MostWeights(ModelSpecification model)
    {
        int states = model.States.Count, observations = model.Observations.Count;
        int inputs = 3 * states + 2 * observations + model.Columns.Actions.Count + (model.Memory?.Size ?? 0);
        return Encoder(model.Images) + Locator(model) + Network(inputs, model.Dynamics.Layers ?? [], states)
            + Network(inputs, model.Measurement.Layers ?? [], observations)
            + Flows(model.Initial.Flows, states) + Flows(model.Dynamics.Flows, states) + 2 * Flows(model.Proposal.Flows, states)
            + (model.Measurement.Sensors ?? [model.Observations]).Sum(sensor => Flows(model.Measurement.Flows, sensor.Count));

        double Flows(IReadOnlyList<FlowSpecification> flows, int dimension) => flows.Sum(flow =>
        {
            int settings = dimension * (flow.Kind.EndsWith("spline", StringComparison.Ordinal) ? 3 * flow.Bins + 1 : 2);
            double coupling = Network(inputs + (flow.Embedding is [.., var width] ? width : 0), [flow.Hidden], settings);
            return Network(inputs, flow.Embedding, 0) + 2 * flow.Blocks * coupling;
        });
    }

    // An angle takes two rows, and a quaternion ten. Each reading comes with its freshness.
    private static double Locator(ModelSpecification model)
    {
        if (model.Locator is not { Size: var size, Members: var members })
            return 0;
        int inputs = 4 * model.Observations.Count + model.Columns.Actions.Count + 6, outputs = 2 * model.States.Count + 2;
        return members * (Network(inputs + size, [4 * size], outputs) + Network(inputs, [], outputs));
    }

    // Building runs one frame through the encoder. The autoencoder doubles its channels whenever it halves the frame.
    private static double Encoder(ImageSpecification? images)
    {
        if (images is not { Shape: var (height, width, channels) })
            return 0;
        double widest =
            images.Encoder == ImageSpecification.Paper ? 2.0 * BitOperations.RoundUpToPowerOf2((uint)Math.Max(height, width)) : 0;
        return (double)height * width * channels + 22 * widest * widest + 32 * widest * images.Features;
    }

    private static double Network(int inputs, IReadOnlyList<int> hidden, int outputs) =>
        hidden.Prepend(inputs).Zip(hidden.Append(outputs), (from, to) => (from + 1.0) * to + Overhead).Sum();
}
