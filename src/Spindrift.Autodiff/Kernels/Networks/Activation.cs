namespace Spindrift.Autodiff;

/// <summary>The function that a dense layer applies last. Each one's slope follows from its output alone.</summary>
internal enum Activation
{
    None,
    Tanh,
    Relu,
    Elu,
}
