using Spindrift.Equations;

namespace Spindrift.Tests;

public class FormulaTests
{
    public static TheoryData<string> Operations =>
        ["+", "-", "*", "/", "<", ">", "<=", "==", "#valid", "#possible", .. Operation.Names];

    /// <summary>Registers are reused, so a value that is needed late or twice must outlast those made in between.</summary>
    [Fact]
    public void Any_graph_of_terms_gives_what_plain_arithmetic_does()
    {
        const int Count = 1500;
        var random = new Random(1);
        Lanes inputs = new Lanes().Resize(3, Count), outputs = new();
        inputs.Share(2, 0.7);
        for (int lane = 0; lane < Count; lane++)
            (inputs.Row(0)[lane], inputs.Row(1)[lane]) = (random.NextDouble(), random.NextDouble());

        for (int trial = 0; trial < 50; trial++)
        {
            List<(Term Term, double[] Values)> made =
                [.. Enumerable.Range(0, 3).Select(row => ((Term)new Term.Input(row), ValuesOf(inputs, row)))];
            while (made.Count < 25)
            {
                var (a, b) = (made[random.Next(made.Count)], made[random.Next(made.Count)]);
                made.Add(random.Next(2) == 0
                    ? (a.Term - b.Term, [.. a.Values.Zip(b.Values, (x, y) => x - y)])
                    : (Term.Of("max", a.Term, b.Term), [.. a.Values.Zip(b.Values, Math.Max)]));
            }

            var wanted = random.GetItems(made.ToArray(), 4);
            new Formula(wanted.Select(each => each.Term)).Evaluate(inputs, [], outputs);
            Assert.All(wanted.Index(), each => Assert.Equal(each.Item.Values, ValuesOf(outputs, each.Index)));
        }

        static double[] ValuesOf(Lanes lanes, int row) => [.. Enumerable.Range(0, Count).Select(lane => lanes[row, lane])];
    }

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
