' Carries each call to Python, and turns the errors that come back into real ones.
Option Explicit
Option Private Module

Private Const PAUSE_SECONDS As Long = 60

' Holding the object keeps the server alive, and saves reading the settings on every call.
Private heldServer As Object
Private failureText As String
Private retryAfter As Date

Public Function XlfCall(ByVal functionName As String, ByRef given As Variant) As Variant
    Dim reply As Variant
    Dim answered As Boolean
    If Not heldServer Is Nothing Then answered = Asked(functionName, given, reply)
    If Not answered Then
        If Connected() Then answered = Asked(functionName, given, reply)
    End If
    If answered Then
        XlfCall = WithRealErrors(reply)
    ElseIf functionName = "error_log" Then
        XlfCall = "Python is not answering: " & failureText & ". Run: xlfuncs doctor"
    Else
        XlfCall = CVErr(2042)
    End If
End Function

Public Sub XlfForgetServer()
    Set heldServer = Nothing
    retryAfter = 0
End Sub

Private Function Connected() As Boolean
    If Now < retryAfter Then Exit Function
    On Error GoTo failed
    Set heldServer = XLPy()
    Connected = True
    Exit Function
failed:
    failureText = Err.Description
    ' A failed start can take a minute, which must not be spent again on every cell.
    retryAfter = DateAdd("s", PAUSE_SECONDS, Now)
End Function

Private Function Asked(ByVal functionName As String, ByRef given As Variant, ByRef reply As Variant) As Boolean
    On Error GoTo failed
    reply = heldServer.CallUDF("xlfuncs.hosts.excel", functionName, given)
    Asked = True
    Exit Function
failed:
    failureText = Err.Description
    Set heldServer = Nothing
End Function

' Values cross to Python in one step, where a Range would be called back several times.
Public Function XlfValue(Optional ByRef argument As Variant) As Variant
    If IsMissing(argument) Then
        XlfValue = Empty
    ElseIf TypeName(argument) <> "Range" Then
        XlfValue = argument
    ElseIf argument.Areas.Count > 1 Then
        XlfValue = CVErr(2015)
    Else
        XlfValue = UsedPart(argument).Value2
    End If
End Function

' Whole columns and rows end where the sheet's contents do.
Private Function UsedPart(ByVal area As Range) As Range
    Dim rowCount As Long, columnCount As Long
    rowCount = area.Rows.Count
    columnCount = area.Columns.Count
    With area.Worksheet
        If rowCount = .Rows.Count Then rowCount = .UsedRange.Row + .UsedRange.Rows.Count - 1
        If columnCount = .Columns.Count Then columnCount = .UsedRange.Column + .UsedRange.Columns.Count - 1
    End With
    Set UsedPart = area.Resize(rowCount, columnCount)
End Function

Private Function WithRealErrors(ByRef reply As Variant) As Variant
    Dim down As Long, across As Long
    If Not IsArray(reply) Then
        reply = RealValue(reply)
    ElseIf HasRows(reply) Then
        For down = LBound(reply, 1) To UBound(reply, 1)
            For across = LBound(reply, 2) To UBound(reply, 2)
                reply(down, across) = RealValue(reply(down, across))
            Next across
        Next down
    Else
        For across = LBound(reply) To UBound(reply)
            reply(across) = RealValue(reply(across))
        Next across
    End If
    WithRealErrors = reply
End Function

' xlwings returns a single row as a flat array.
Private Function HasRows(ByRef reply As Variant) As Boolean
    On Error GoTo flat
    HasRows = UBound(reply, 2) >= LBound(reply, 2)
flat:
End Function

Private Function RealValue(ByVal item As Variant) As Variant
    Dim markAt As Long, errorNumber As Long
    If VarType(item) = vbString Then markAt = InStr(item, XLF_ERROR_MARK)
    If markAt > 0 Then errorNumber = XlfErrorNumber(Left$(item, markAt - 1))
    If errorNumber > 0 Then
        RealValue = CVErr(errorNumber)
    Else
        RealValue = item
    End If
End Function
