namespace Spindrift;

/// <summary>The encoder that a specification asks for, and what it changes in the parts around it.</summary>
internal sealed class Vision
{
    // The shares of particles sent looking for a better place, at step 0 and after it.
    private const float FirstScouts = 0.5f, Scouts = 0.2f;

    private readonly float jumps;

    public Vision(ImageSpecification images, ModelSpecification model)
    {
        jumps = (float)images.Jumps;
        if (images.Encoder == ImageSpecification.Paper)
        {
            Encoder = new Autoencoder(images.Shape, images.Features);
            return;
        }

        int states = model.Columns.States.Count;
        var angles = new AngleRows(states, model.StateAngles.Rows.Where(row => row < states));
        (Encoder, Landmarks) = (new LightEncoder(images.Shape, images.Features), new(angles, images.Features));
        Lookalikes = model.HiddenStates.Count == 0 ? new(Landmarks, angles) : null;
    }

    public Encoder Encoder { get; }

    public Landmarks? Landmarks { get; }

    public Lookalikes? Lookalikes { get; }

    public ModelParts Adapt(ModelParts parts)
    {
        // A method without a proposal never looks at the frame to draw particles, so its scouts go out blind.
        Distribution scouting = (parts.Proposal is null ? null : Lookalikes) ?? parts.Initial;
        return parts with
        {
            Measurement = Landmarks is null ? parts.Measurement : new SightedMeasurement(parts.Measurement, Landmarks),
            Dynamics = jumps == 0 ? parts.Dynamics : new Mixture(parts.Dynamics, parts.Initial, jumps),
            Proposal = jumps == 0 ? parts.Proposal : new Mixture(parts.Proposal ?? parts.Dynamics, scouting, Scouts),
            InitialProposal = parts.InitialProposal is { } first && Lookalikes is not null
                ? new Mixture(first, Lookalikes, FirstScouts)
                : parts.InitialProposal,
        };
    }
}
