namespace Spindrift;

/// <summary>The distributions that make up a model.</summary>
internal readonly record struct ModelParts(
    Distribution Initial, Distribution Dynamics, Distribution Measurement, Distribution? Proposal, Distribution? InitialProposal);
