namespace Spindrift;

/// <summary>Consecutive steps of one of a corpus's sequences.</summary>
internal readonly record struct Piece(int Sequence, int Start, int Length);
