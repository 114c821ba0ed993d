using Spindrift.Equations;

namespace Spindrift.Tests;

public class FormulaTests
{
    public static TheoryData<string> Operations => ["+", "-", "*", "/", "<", ">", "<=", "==", .. Operation.Names];

    /// <summary>The lanes fill more than two stretches, and end within a vector.</summary>
    [Theory, MemberData(nameof(Operations))]
    public void Many_lanes_give_what_each_does_alone_whichever_arguments_they_share(string name)
    {
        const int Count = 2301;
        int arity = Operation.Named(name)!.Arity;
        var formula = new Formula([Term.Of(name, [.. Enumerable.Range(0, arity).Select(row => new Term.Input(row))]) + 1]);
        var random = new RandomSource(1);
        double Draw() => Math.Round(8 * random.NextNormal()) / 4;
        Lanes many = new(), one = new(), together = new(), alone = new();
        for (int shared = 0; shared < 1 << arity; shared++)
        {
            many.Resize(arity, Count);
            for (int row = 0; row < arity; row++)
            {
                many.Share(row, Draw());
                foreach (ref double value in (shared >> row & 1) == 0 ? many.Row(row) : [])
                    value = Draw();
            }

            formula.Evaluate(many, [], together);
            for (int lane = 0; lane < Count; lane += 23)
            {
                one.Resize(arity, 1);
                for (int row = 0; row < arity; row++)
                    one.Share(row, many[row, lane]);
                formula.Evaluate(one, [], alone);
                Assert.Equal(alone[0, 0], together[0, lane], 1e-12);
            }
        }
    }
}
